#include "adsr/analysis/rules/rules.h"

#include <fmt/format.h>

namespace adsr {
namespace {

// A time past the clamp's limit is rare, and a number of milliseconds is commonly that large.
void find_plain_times(const Origins& origins, Culprit culprit, Collector& collector) {
  if (!collector.reports(Rule::units, *culprit.instrument)) return;
  for (const auto& [setting, origin] : origins.settings) {
    if (type_of(setting) != SettingType::seconds || origin.plain_number <= kLongestClamped.count())
      continue;
    culprit.setting = setting;
    collector.add(evidence::PlainTime{origin.plain_number}, culprit);
  }
}

std::string setting_of(const evidence::UnjudgedSetting& found, const EnvelopeSpec& spec,
                       Role role) {
  const std::string prefix =
      role == Role::amplitude ? "" : fmt::format("{}.envelope.", name_of(role));
  const StageSpecs& list = found.is_release ? spec.release_stages : spec.stages;
  if (!list) return prefix + found.stage;
  const StageSpec& stage = (*list)[found.stage_index];
  return fmt::format("{}{}[{}].{}", prefix, found.is_release ? "release_stages" : "stages",
                     found.stage_index,
                     found.is_level ? "to"
                     : stage.slope  ? "slope"
                     : stage.tau    ? "tau"
                                    : "time");
}

void find_wrong_units(const Score& score, Collector& collector) {
  for (std::size_t i = 0; i < score.instruments.size(); ++i) {
    if (const Origins* const origins = score.instruments[i].origins.get())
      find_plain_times(*origins, {i}, collector);
  }
  for (std::size_t i = 0; i < score.note_origins.size(); ++i)
    find_plain_times(score.note_origins[i], {score.notes[i].instrument, "", i}, collector);
}

}  // namespace

std::vector<Finding> find_unjudged(const Score& score, const Verdict& verdict, RuleSet allowed) {
  Collector collector(score, allowed);
  for (const Trial& trial : verdict.trials) {
    for (const evidence::UnjudgedSetting& each : trial.unjudged) {
      const std::size_t instrument = score.notes[each.patch].instrument;
      if (collector.reports(Rule::unjudged, instrument))
        collector.add(each, {instrument,
                             setting_of(each, note_spec(score, each.patch, trial.role), trial.role),
                             each.patch});
    }
  }
  return collector.findings();
}

std::vector<Finding> find_mistakes(Score score, const NoteChoices& choices,
                                   std::span<const SampleRate> rates, RuleSet allowed) {
  Collector collector(score, allowed);
  find_wrong_units(score, collector);
  find_clicks(score, choices, collector);
  for (const SampleRate rate : rates) {
    score.rate = rate;
    find_silence(score, choices, collector);
    find_clipping(score, choices, collector);
    find_values_out_of_range(score, choices, collector);
  }
  return collector.findings();
}

}  // namespace adsr
