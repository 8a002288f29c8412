#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "adsr/io/report/analysis_report.h"
#include "adsr/io/report/json_parts.h"

namespace adsr {
namespace {

// To so many significant digits, and without a fraction if it is whole. Null if it is not finite.
Json rounded(double number, int digits) {
  return std::isfinite(number) ? Json::parse(fmt::format("{:.{}g}", number, digits)) : Json();
}

Json rounded(std::optional<double> number, int digits) {
  return number ? rounded(*number, digits) : Json();
}

Json curve_json(const Curve& curve) {
  const std::optional<std::string_view> name = name_of(curve);
  return name ? Json(*name) : rounded(curve.bend, 5);
}

// In the ADSR form. A stage that is not in the signal is left out.
Json envelope_json(const NoteFinding& note) {
  const Adsr& adsr = note.settings;
  Json json;
  Json curves;
  bool is_linear = true;
  bool needs_no_clamp = false;
  const auto add_stage = [&](const char* stage, Seconds time, const Curve& curve) {
    json[stage] = rounded(std::min(time, kLongestUnclamped).count(), 6);
    curves[stage] = curve_json(curve);
    is_linear &= curve == Curve{};
    needs_no_clamp |= time < kShortestClamped * (1 - 5e-7) || time > kLongestClamped * (1 + 4e-6);
  };
  if (adsr.like) json["like"] = adsr.like->name();
  add_stage("attack", adsr.attack, adsr.attack_curve);
  json["hold"] = rounded(adsr.hold.count(), 7);
  if (note.has_decay) add_stage("decay", adsr.decay, adsr.decay_curve);
  json["sustain"] = rounded(adsr.sustain, 6);
  if (note.has_release) add_stage("release", adsr.release, adsr.release_curve);

  if (!adsr.like) json["curve"] = is_linear ? Json("linear") : curves;
  if (note.power != 1) json["power"] = rounded(note.power, 5);
  json["peak"] = rounded(std::min(note.peak, 1.0), 6);
  if (note.retrigger == Retrigger::zero) json["retrigger"] = "zero";
  if (needs_no_clamp && !adsr.like) json["clamp"] = false;
  return json;
}

Json match_json(const DialectMatch& match) {
  const Adsr& adsr = match.settings;
  Json json{{"like", adsr.like ? adsr.like->name() : ""},
            {"attack", rounded(adsr.attack.count(), 6)}};
  if (adsr.hold > Seconds(0)) json["hold"] = rounded(adsr.hold.count(), 6);
  json["decay"] = rounded(adsr.decay.count(), 6);
  json["sustain"] = rounded(adsr.sustain, 6);
  json["release"] = rounded(adsr.release.count(), 6);
  json["rms_error"] = rounded(match.rms_error, 3);
  return json;
}

}  // namespace

Json note_json(const NoteFinding& note) {
  Json matches = Json::array();
  for (const DialectMatch& match : note.matches) matches.push_back(match_json(match));
  Json modulations = Json::array();
  for (const Modulation& each : note.modulations) {
    modulations.push_back({{"kind", name_of(each.kind)},
                           {"rate", rounded(each.rate, 5)},
                           {"depth", rounded(each.depth, 3)}});
  }
  return {{"start", rounded(note.start.count(), 10)},
          {"gate", rounded(note.gate.count(), 10)},
          {"peak", rounded(note.peak, 6)},
          {"frequency", rounded(note.carrier.hertz, 5)},
          {"retriggered", note.retrigger.has_value()},
          {"envelope", envelope_json(note)},
          {"rms_error", rounded(note.rms_error, 3)},
          {"max_error", rounded(note.worst_error, 3)},
          {"poor_fit", note.is_poor_fit},
          {"matches", std::move(matches)},
          {"modulation", std::move(modulations)},
          {"unobserved", note.unobserved},
          {"remarks", remark_texts(note)}};
}

std::string analysis_as_json(const Analysis& analysis, std::string_view name) {
  Json notes = Json::array();
  for (const NoteFinding& note : analysis.notes) notes.push_back(note_json(note));
  return report_text({{"input", name},
                      {"column", analysis.column.empty() ? Json() : Json(analysis.column)},
                      {"signal", name_of(analysis.kind)},
                      {"rate", rounded(analysis.rate, 10)},
                      {"rest_level", rounded(analysis.rest_level, 6)},
                      {"inverted", analysis.is_inverted},
                      {"notes", std::move(notes)}});
}

std::string note_as_preset(const NoteFinding& note, std::string_view name) {
  std::string description =
      fmt::format("Measured from {}; play it with --gate 0:{:.7g}", name, note.gate.count());
  if (note.carrier.hertz) description += fmt::format(" --pitch {:.5g}Hz", *note.carrier.hertz);
  if (!note.unobserved.empty())
    description += fmt::format(". Unobserved: {}", fmt::join(note.unobserved, ", "));
  const Wave wave = note.carrier.wave.value_or(Wave::sine);
  return report_text({{"version", 1},
                      {"description", description},
                      {"envelope", envelope_json(note)},
                      {"wave", kWaveNames[static_cast<std::size_t>(wave)]}});
}

}  // namespace adsr
