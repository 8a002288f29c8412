#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

#include "adsr/envelope/constants.h"
#include "adsr/io/json/literal.h"
#include "adsr/io/report/analysis_report.h"

namespace adsr {
namespace {

using json::string_literal;

std::string curve_of(std::string_view stage, const Curve& curve) {
  if (curve.exponential) return fmt::format(R"("{}": "exponential")", stage);
  if (curve.bend == 0) return fmt::format(R"("{}": "linear")", stage);
  return fmt::format(R"("{}": {:.5g})", stage, curve.bend);
}

// The members of an envelope in the ADSR form. A stage that is not in the signal has none.
std::vector<std::string> envelope_of(const NoteFinding& note) {
  const Adsr& adsr = note.settings;
  std::vector<std::string> members;
  std::vector<std::string> curves;
  bool needs_no_clamp = false;
  const auto add_stage = [&](std::string_view stage, Seconds time, const Curve& curve) {
    members.push_back(
        fmt::format(R"("{}": {:.6g})", stage, std::min(time, kLongestUnclamped).count()));
    curves.push_back(curve_of(stage, curve));
    needs_no_clamp |= time < kShortestClamped * (1 - 5e-7) || time > kLongestClamped * (1 + 4e-6);
  };
  if (adsr.like) members.push_back(fmt::format(R"("like": "{}")", adsr.like->name()));
  add_stage("attack", adsr.attack, adsr.attack_curve);
  members.push_back(fmt::format(R"("hold": {:.7g})", adsr.hold.count()));
  if (note.has_decay) add_stage("decay", adsr.decay, adsr.decay_curve);
  members.push_back(fmt::format(R"("sustain": {:.6g})", adsr.sustain));
  if (note.has_release) add_stage("release", adsr.release, adsr.release_curve);
  const auto is_linear = [](const std::string& curve) { return curve.ends_with(R"("linear")"); };
  if (!adsr.like) {
    members.push_back(std::ranges::all_of(curves, is_linear)
                          ? R"("curve": "linear")"
                          : fmt::format(R"("curve": {{{}}})", fmt::join(curves, ", ")));
  }
  if (note.power != 1) members.push_back(fmt::format(R"("power": {:.5g})", note.power));
  members.push_back(fmt::format(R"("peak": {:.6g})", std::min(note.peak, 1.0)));
  if (note.retrigger == Retrigger::zero) members.emplace_back(R"("retrigger": "zero")");
  if (needs_no_clamp && !adsr.like) members.emplace_back(R"("clamp": false)");
  return members;
}

template <class Texts>
std::string list_of(const Texts& texts) {
  std::vector<std::string> literals(texts.size());
  std::ranges::transform(texts, literals.begin(), string_literal);
  return fmt::format("[{}]", fmt::join(literals, ", "));
}

std::string match_as_json(const DialectMatch& match) {
  const Adsr& adsr = match.settings;
  return fmt::format(
      R"({{"like": "{}", "attack": {:.6g}, {}"decay": {:.6g}, "sustain": {:.6g}, "release": {:.6g}, "rms_error": {:.3g}}})",
      adsr.like ? adsr.like->name() : "", adsr.attack.count(),
      adsr.hold > Seconds(0) ? fmt::format(R"("hold": {:.6g}, )", adsr.hold.count()) : "",
      adsr.decay.count(), adsr.sustain, adsr.release.count(), match.rms_error);
}

std::string number_or_null(std::optional<double> number) {
  return number ? fmt::format("{:.5g}", *number) : "null";
}

std::string modulation_as_json(const level::Modulation& modulation) {
  return fmt::format(R"({{"kind": "{}", "rate": {}, "depth": {:.3g}}})", name_of(modulation.kind),
                     number_or_null(modulation.rate), modulation.depth);
}

// One on each line.
template <class Item>
std::string objects_of(const std::vector<Item>& items, std::string (*as_json)(const Item&)) {
  if (items.empty()) return "[]";
  std::vector<std::string> objects(items.size());
  std::ranges::transform(items, objects.begin(), as_json);
  return fmt::format("[\n        {}\n      ]", fmt::join(objects, ",\n        "));
}

std::string note_as_json(const NoteFinding& note) {
  return fmt::format(R"(    {{
      "start": {:.10g},
      "gate": {:.10g},
      "peak": {:.6g},
      "frequency": {},
      "retriggered": {},
      "envelope": {{{}}},
      "rms_error": {:.3g},
      "max_error": {:.3g},
      "poor_fit": {},
      "matches": {},
      "modulation": {},
      "unobserved": {},
      "remarks": {}
    }})",
                     note.start.count(), note.gate.count(), note.peak,
                     number_or_null(note.carrier.hertz), note.retrigger.has_value(),
                     fmt::join(envelope_of(note), ", "), note.rms_error, note.worst_error,
                     note.is_poor_fit, objects_of(note.matches, match_as_json),
                     objects_of(note.modulations, modulation_as_json), list_of(note.unobserved),
                     list_of(note.remarks));
}

}  // namespace

std::string analysis_as_json(const Analysis& analysis, std::string_view name) {
  std::vector<std::string> notes(analysis.notes.size());
  std::ranges::transform(analysis.notes, notes.begin(), note_as_json);
  return fmt::format(R"({{
  "input": {},
  "column": {},
  "signal": "{}",
  "rate": {:.10g},
  "rest_level": {:.6g},
  "inverted": {},
  "notes": [
{}
  ]
}}
)",
                     string_literal(name),
                     analysis.column.empty() ? "null" : string_literal(analysis.column),
                     name_of(analysis.kind), analysis.rate, analysis.rest_level,
                     analysis.is_inverted, fmt::join(notes, ",\n"));
}

std::string note_as_preset(const NoteFinding& note, std::string_view name) {
  std::string description =
      fmt::format("Measured from {}; play it with --gate 0:{:.7g}", name, note.gate.count());
  if (note.carrier.hertz) description += fmt::format(" --pitch {:.5g}Hz", *note.carrier.hertz);
  if (!note.unobserved.empty()) {
    description += fmt::format(". Unobserved: {}", fmt::join(note.unobserved, ", "));
  }
  const Wave wave = note.carrier.wave.value_or(Wave::sine);
  return fmt::format(R"({{
  "version": 1,
  "description": {},
  "envelope": {{
    {}
  }},
  "wave": "{}"
}}
)",
                     string_literal(description), fmt::join(envelope_of(note), ",\n    "),
                     kWaveNames[static_cast<std::size_t>(wave)]);
}

}  // namespace adsr
