#include "adsr/analysis/rules/rules.h"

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

void find_wrong_units(const Score& score, Collector& collector) {
  for (std::size_t i = 0; i < score.instruments.size(); ++i) {
    if (const Origins* const origins = score.instruments[i].origins.get())
      find_plain_times(*origins, {i}, collector);
  }
  for (std::size_t i = 0; i < score.note_origins.size(); ++i)
    find_plain_times(score.note_origins[i], {score.notes[i].instrument, "", i}, collector);
}

}  // namespace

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
