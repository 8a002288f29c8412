#include "adsr/analysis/rules/collector.h"

#include <utility>

namespace adsr {
namespace {

const Origins* note_origins(const Score& score, const Culprit& culprit) {
  const bool is_known = culprit.note && *culprit.note < score.note_origins.size();
  return is_known ? &score.note_origins[*culprit.note] : nullptr;
}

const Origin* origin_in(const Origins* origins, const std::string& setting) {
  return origins != nullptr ? origins->find(setting) : nullptr;
}

}  // namespace

Finding place_finding(const Score& score, Evidence evidence, const Culprit& culprit) {
  Finding finding{std::move(evidence), culprit.setting};
  const Origins* const of_note = note_origins(score, culprit);
  const Origins* of_instrument = nullptr;
  if (culprit.instrument) {
    const Instrument& instrument = score.instruments[*culprit.instrument];
    of_instrument = instrument.origins.get();
    if (!score.is_preset) finding.instrument = instrument.name;
  }
  for (const Origins* const origins : {of_note, of_instrument, &score.origins}) {
    if (const Origin* const origin = origin_in(origins, culprit.setting)) {
      finding.place = origin->place;
      finding.is_at_setting = true;
      return finding;
    }
  }
  const bool is_about_note = of_note && (culprit.setting.empty() || !of_instrument);
  finding.place = (is_about_note   ? *of_note
                   : of_instrument ? *of_instrument
                                   : score.origins)
                      .object;
  return finding;
}

Collector::Collector(const Score& score, RuleSet allowed) : score_(score), allowed_(allowed) {
  allowed_.add(score.allow);
}

bool Collector::reports(Rule rule, std::size_t instrument) const {
  return !allowed_.has(rule) && !score_.instruments[instrument].allow.has(rule);
}

void Collector::add(Evidence evidence, const Culprit& culprit, double severity) {
  constexpr std::size_t kMostOfARule = 50;  // A generated score may repeat a slip in every note.
  const bool is_set_by_note = origin_in(note_origins(score_, culprit), culprit.setting) != nullptr;
  const Cause cause{culprit.instrument, culprit.setting,
                    is_set_by_note ? culprit.note : std::nullopt};
  Finding finding = place_finding(score_, std::move(evidence), culprit);
  std::map<Cause, Entry>& entries = entries_[finding.rule()];
  const auto known = entries.find(cause);
  if (known == entries.end() ? entries.size() < kMostOfARule : severity > known->second.severity)
    entries.insert_or_assign(cause, Entry{std::move(finding), severity});
}

std::vector<Finding> Collector::findings() const {
  std::vector<Finding> found;
  for (const auto& [rule, entries] : entries_) {
    for (const auto& [cause, entry] : entries) found.push_back(entry.finding);
  }
  return found;
}

}  // namespace adsr
