#include <algorithm>
#include <cmath>

#include "adsr/analysis/rules/baseline.h"
#include "adsr/analysis/rules/collector.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

using evidence::ChangedSetting;
using evidence::ChangedSound;

struct NamedChange {
  std::string setting;
  ChangedSetting values;
};

std::vector<NamedChange> differences(const Settings& stored, const Settings& now) {
  std::map<std::string_view, const SettingValue*> unmatched;
  for (const Setting& setting : stored) unmatched.emplace(setting.name, &setting.value);
  std::vector<NamedChange> changes;
  for (const Setting& setting : now) {
    const auto found = unmatched.extract(setting.name);
    const std::optional<SettingValue> before = found ? *found.mapped() : setting.usual;
    if (!before || !is_same(*before, setting.value))
      changes.push_back({setting.name, {before, setting.value}});
  }
  for (const auto& [name, value] : unmatched)
    changes.push_back({std::string(name), {*value, std::nullopt}});
  return changes;
}

// An instrument that has begun or ceased to play differs by its notes, and the rest says no more.
Settings notes_alone(const Settings& settings) {
  Settings notes;
  std::ranges::copy_if(settings, std::back_inserter(notes),
                       [](const Setting& setting) { return setting.name == Record::kNotes; });
  return notes;
}

void add_instrument_changes(const Record& stored, const Record& now, const Score& score,
                            std::vector<Finding>& findings) {
  for (std::size_t i = 0; i < score.instruments.size(); ++i) {
    const auto after = now.instruments.find(lower(trim(score.instruments[i].name)));
    if (after == now.instruments.end()) continue;
    const auto before = stored.instruments.find(after->first);
    for (NamedChange& change : before == stored.instruments.end()
                                   ? differences({}, notes_alone(after->second))
                                   : differences(before->second, after->second)) {
      findings.push_back(place_finding(score, std::move(change.values), {i, change.setting}));
    }
  }
  for (const auto& [name, settings] : stored.instruments) {
    if (now.instruments.contains(name)) continue;
    for (NamedChange& change : differences(notes_alone(settings), {})) {
      findings.push_back(place_finding(score, std::move(change.values), {{}, change.setting}));
      findings.back().instrument = name;
    }
  }
}

// The margins are wider than the rounding of a stored measure and the differences between
// processors, and narrower than what can be heard.
std::vector<ChangedSound> differences(const SoundRecord& stored, const SoundRecord& now) {
  constexpr double kLevelShare = 0.012;  // 0.1 dB.
  constexpr double kLeastLevel = 1e-4;
  constexpr Seconds kLeastTime{1e-3};
  using Measure = ChangedSound::Measure;
  std::vector<ChangedSound> changes;
  for (const ChangedSound& level : {ChangedSound{Measure::peak, stored.peak, now.peak},
                                    ChangedSound{Measure::rms, stored.rms, now.rms}}) {
    if (std::abs(level.after - level.before) > kLevelShare * level.before + kLeastLevel)
      changes.push_back(level);
  }
  if (std::chrono::abs(now.length - stored.length) > kLeastTime)
    changes.push_back({Measure::length, stored.length.count(), now.length.count()});
  return changes;
}

}  // namespace

std::vector<Finding> find_changes(const Record& stored, const Record& now, const Score& score) {
  const std::optional<std::size_t> owner = score.is_preset ? std::optional(0) : std::nullopt;
  std::vector<Finding> findings;
  for (NamedChange& change : differences(stored.settings, now.settings))
    findings.push_back(place_finding(score, std::move(change.values), {owner, change.setting}));
  add_instrument_changes(stored, now, score, findings);
  if (!findings.empty()) return findings;  // They explain any change in the sound.
  for (const ChangedSound& change : differences(stored.sound, now.sound))
    findings.push_back(place_finding(score, change, {owner}));
  return findings;
}

}  // namespace adsr
