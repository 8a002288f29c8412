#include "adsr/io/report/dialect_report.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/analysis/model/criteria.h"
#include "adsr/core/text.h"
#include "adsr/envelope/dialect_rules.h"
#include "adsr/envelope/lengths.h"
#include "adsr/envelope/motion.h"

namespace adsr {
namespace {

std::string_view early_release_of(const dialect::Entry& entry) {
  // Stages of fixed times arrive whatever the level; a last one-pole only fades.
  const dialect::Stages release = entry.release.stages({1, 1, 0.5, 1});
  const bool keeps_rate =
      std::ranges::any_of(release, is_timed_by_rate) || release.back().curve.exponential;
  return keeps_rate ? "falls from the present level at the same rate, so a release from a lower "
                      "level ends sooner"
                    : "falls from the current level, and takes the full time R";
}

std::string_view retrigger_of(const dialect::Entry& entry) {
  constexpr std::array<std::string_view, 4> kMeanings{
      R"(the attack begins again from the present level ("level"))",
      R"(the attack restarts from the current level with its usual slope, so it takes less time ("slope"))",
      R"(the level drops to 0, and the attack begins again ("zero"))",
      R"(nothing while the gate is high ("legato"))"};
  if (!entry.retrigger) return R"(none, since each note has its own voice; adsr uses "level")";
  return kMeanings[static_cast<std::size_t>(*entry.retrigger)];
}

std::string bounds_of(const dialect::Bounds& bounds) {
  std::vector<std::string> parts;
  for (const dialect::Knob& knob : dialect::kKnobs) {
    const Seconds lowest(bounds.lowest.*knob.value);
    const Seconds highest(bounds.highest.*knob.value);
    if (lowest == Seconds(0)) continue;
    parts.push_back(std::isfinite(highest.count())
                        ? fmt::format("{} {} to {}", knob.name, readable(lowest), readable(highest))
                        : fmt::format("{} {}at least {}", knob.name,
                                      bounds.spares_zero ? "0 or " : "", readable(lowest)));
  }
  if (std::isfinite(bounds.longest_wait))
    parts.push_back("delay and hold at most " + readable(Seconds(bounds.longest_wait)));
  return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace

std::string dialect_listing() {
  std::string text;
  for (const dialect::Entry& entry : dialect::table())
    text += fmt::format("{:<15}{}\n", entry.name, entry.program);
  return text;
}

std::string dialect_explanation(Dialect dialect) {
  constexpr std::array<std::string_view, 3> kEvidence{
      "with the running program, on random settings and gates",
      "with recordings of held notes and early releases, at one set of settings",
      "not with any program; this dialect follows the format's description"};
  const dialect::Entry& entry = dialect::entry_of(dialect);
  std::string text = fmt::format("{}: {}\n", entry.name, entry.program);
  const auto add = [&text](std::string_view label, std::string_view words) {
    if (!words.empty()) text += fmt::format("  {:<15}{}\n", label, words);
  };
  add("attack A", entry.attack.meaning);
  add("decay D", entry.decay.meaning);
  add("release R", entry.release.meaning);
  add("early release", early_release_of(entry));
  add("retrigger", retrigger_of(entry));
  add("limits", bounds_of(entry.bounds));
  for (const dialect::Quirk& quirk : entry.quirks) add("warning", quirk.warning);
  add("note", entry.remark);
  add("compared", kEvidence[static_cast<std::size_t>(entry.evidence)]);
  return text;
}

std::string distance_text(const convert::Gap& gap) {
  if (gap.largest <= kExactLevelTolerance) return "the curves are the same, 0 apart";
  return fmt::format("the curves are at most {:.3g} apart, at {}, in {}{}; RMS {:.2g}", gap.largest,
                     readable(gap.at), gap.stage, gap.is_brief ? ", and only for a moment" : "",
                     gap.rms);
}

Warnings conversion_warnings(const convert::Conversion& conversion) {
  const dialect::Entry& entry = dialect::entry_of(conversion.like);
  const Envelope& before = conversion.before;
  const Envelope& after = conversion.after;
  const auto name_of = [](Retrigger mode) {
    return kRetriggerNames[static_cast<std::size_t>(mode)];
  };
  Warnings warnings;
  const auto add_if = [&warnings](bool holds, std::string text) {
    if (holds) warnings.push_back(std::move(text));
  };
  add_if(conversion.gap.is_wide,
         fmt::format("no settings of {} come close; these are the nearest", entry.name));
  add_if(before.loop.has_value(),
         fmt::format("{} has no loop, and sustains in its place", entry.name));
  add_if(
      !before.loop && std::abs(sustain_of(after) - sustain_of(before)) > convert::kWideGap / 2,
      fmt::format(
          "a note held for longer settles at {:.3g} in place of {:.3g}; if that matters, convert "
          "with a longer --gate",
          sustain_of(after), sustain_of(before)));
  add_if(after.retrigger != before.retrigger && entry.retrigger,
         fmt::format(R"(a retrigger is "{}" in {}, and was "{}")", name_of(after.retrigger),
                     entry.name, name_of(before.retrigger)));
  const std::optional<Retrigger> written = conversion.instrument.envelope.retrigger;
  add_if(written && written != entry.retrigger,
         fmt::format(R"("retrigger" is kept, though {} itself does not do that)", entry.name));
  add_if(after.early_release != EarlyRelease::interrupt,
         fmt::format(R"("early_release" is kept, though {} itself releases at once)", entry.name));
  add_if(conversion.dropped_expectations > 0,
         fmt::format(R"("expect" loses {} that the new envelope does not meet)",
                     counted(conversion.dropped_expectations, "expectation")));
  return warnings;
}

}  // namespace adsr
