#include "adsr/analysis/settings/assess.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "adsr/analysis/settings/profile.h"
#include "adsr/envelope/constants.h"
#include "adsr/envelope/dialect_table.h"

namespace adsr::settings {
namespace {

using compare::Comparison;
using evidence::UnjudgedSetting;
using model::Section;
using Reason = UnjudgedSetting::Reason;

// One setting of one patch. A dialect's stages of one name are one setting, at the index of its
// knob.
struct Key {
  std::size_t patch;
  bool is_knob;
  bool is_release;
  std::size_t index;
  bool is_level;

  auto operator<=>(const Key&) const = default;
};

std::vector<Key> keys_of(const model::PlayedNote& played, const Envelope& envelope, bool is_release,
                         std::size_t index) {
  const Stage& stage = (is_release ? envelope.release_stages : envelope.stages)[index];
  if (!played.dialect_settings || stage.kind != StageKind::ramp) {
    std::vector<Key> keys{{played.patch, false, is_release, index, false}};
    if (has_own_level(envelope, is_release, index))
      keys.push_back({played.patch, false, is_release, index, true});
    return keys;
  }
  std::vector<Key> keys;
  for (std::size_t i = 0; i < dialect::kKnobs.size(); ++i) {
    const dialect::Knob& knob = dialect::kKnobs[i];
    if (stage.name == (knob.is_time() ? knob : dialect::kDecay).name)
      keys.push_back({played.patch, true, is_release, i, !knob.is_time()});
  }
  return keys;
}

class Assessor {
 public:
  Assessor(const measure::Measured& measured, const model::Criteria& criteria, Comparison passed,
           gating::Budget budget)
      : measured_(measured), criteria_(criteria), passed_(std::move(passed)), budget_(budget) {}

  Comparison run() && {
    list_settings();
    std::vector<UnjudgedSetting> unjudged;
    for (auto& [key, entry] : entries_) {
      if (!judge(key, entry)) unjudged.push_back(entry.unjudged);
      if (!passed_.ok()) return std::move(passed_);
    }
    passed_.trial.unjudged = std::move(unjudged);
    return std::move(passed_);
  }

 private:
  struct Listed {
    UnjudgedSetting unjudged;
    std::vector<std::size_t> showings{};  // A few sections of its stage, the clearest first.
  };

  struct FittedScene {
    std::map<Key, std::size_t> places;  // Among the settings.
    std::vector<std::size_t> sections;  // That show each best.
    std::vector<Bounded> settings;
    std::optional<Profile> profile{};  // None if the scene has too few readings.
  };

  [[nodiscard]] std::vector<Key> keys_in(const Section& section) const {
    const reference::Arc& arc = section.arc;
    if (arc.stage == nullptr) return {};
    return keys_of(passed_.notes[section.note], *arc.envelope, arc.is_release, arc.stage_index);
  }

  // How far a section moves the level, with any jump at its beginning.
  [[nodiscard]] double move_of(std::size_t index) const {
    return std::abs(passed_.curve[index].last_level - passed_.curve[index - 1].last_level);
  }

  // A section shows more the longer it is and the farther it moves. Of those that are alike, the
  // one with the longest gate shows where it leads.
  [[nodiscard]] bool shows_more(std::size_t one, std::size_t other) const {
    constexpr double kFlat = 0.01;
    constexpr double kStepsPerNeper = 20;
    const auto merit = [this](std::size_t index) {
      const Section& section = passed_.curve[index];
      const double area = (section.length() + 1 / criteria_.rate) * (move_of(index) + kFlat);
      return std::pair(std::round(kStepsPerNeper * std::log(area)),
                       passed_.notes[section.note].note.duration);
    };
    return merit(one) > merit(other);
  }

  void list_settings() {
    constexpr std::size_t kMostShowings = 3;
    for (const model::PlayedNote& played : passed_.notes) {
      const auto known = entries_.lower_bound({played.patch, false, false, 0, false});
      if (known != entries_.end() && known->first.patch == played.patch) continue;
      const Envelope& envelope = *played.note.envelope;
      for (const bool is_release : {false, true}) {
        const std::vector<Stage>& stages = is_release ? envelope.release_stages : envelope.stages;
        for (std::size_t i = 0; i < stages.size(); ++i) {
          for (const Key& key : keys_of(played, envelope, is_release, i)) {
            const bool is_sustain = key.is_level && !is_release &&
                                    (key.is_knob || (i + 1 == stages.size() && !envelope.loop));
            entries_[key].unjudged = {is_sustain ? std::string(kSustainName) : stages[i].name,
                                      key.is_level, is_release, i, played.patch};
          }
        }
      }
    }
    for (std::size_t i = 0; i < passed_.curve.size(); ++i) {
      for (const Key& key : keys_in(passed_.curve[i])) {
        const auto entry = entries_.find(key);
        if (entry == entries_.end()) continue;  // A range gave this note another stage.
        std::vector<std::size_t>& showings = entry->second.showings;
        const auto more = [this](std::size_t one, std::size_t other) {
          return shows_more(one, other);
        };
        showings.insert(std::ranges::upper_bound(showings, i, more), i);
        showings.resize(std::min(showings.size(), kMostShowings));
      }
    }
  }

  [[nodiscard]] Bounded bounded(const Key& key, const Section& section) const {
    Suspect suspect = key.is_knob ? knob_suspects(passed_.notes[section.note], criteria_)[key.index]
                      : key.is_level ? *stage_suspects(section, criteria_).level
                                     : stage_suspects(section, criteria_).time;
    const double tolerance =
        key.is_level ? criteria_.level : criteria_.time_tolerance(suspect.asked(), section.period);
    const double far = std::max(tolerance, key.is_level ? kFarLevel : kFarTime * suspect.asked());
    constexpr double kFewSamples = 8;  // Or blocks.
    const double samples = section.length() * criteria_.rate / static_cast<double>(criteria_.block);
    return {std::move(suspect), tolerance, far, !measured_.is_tone() && samples < kFewSamples};
  }

  // Each scene is fitted once, and a contradiction in it fails the comparison.
  const FittedScene& fitted(SectionRange range) {
    const auto [place, is_new] = scenes_.try_emplace(range);
    FittedScene& found = place->second;
    if (!is_new) return found;
    std::map<Key, std::size_t> clearest;
    for (std::size_t i = range.first; i < range.end; ++i) {
      for (const Key& key : keys_in(passed_.curve[i])) {
        std::size_t& best = clearest.try_emplace(key, i).first->second;
        if (shows_more(i, best)) best = i;
      }
    }
    for (const auto& [key, index] : clearest) {
      found.places[key] = found.settings.size();
      found.sections.push_back(index);
      found.settings.push_back(bounded(key, passed_.curve[index]));
    }
    Scene scene = scene_of(measured_, criteria_, passed_, range);
    scene.problem.budget = &budget_;
    if (scene.problem.readings.empty()) return found;
    const std::optional<Contradiction> wrong =
        found.profile.emplace(std::move(scene), found.settings).contradiction();
    if (!wrong || budget_.is_spent()) return found;
    passed_.placement = wrong->placement;
    fail(found.settings[wrong->setting].suspect.blame(wrong->value),
         passed_.curve[found.sections[wrong->setting]]);
    return found;
  }

  void fail(const Blame& blame, const Section& section) {
    Trial& trial = passed_.trial;
    const double at = section.arc.begin + passed_.placement.offset - measured_.begin;
    trial.fault = {Seconds(std::max(at, 0.0)), std::string(section.arc.name), blame.cause};
    trial.blamed = blame.stage;
    const auto* const time = std::get_if<cause::WrongTime>(&blame.cause);
    for (StageFinding& row : trial.stages) {
      if (row.name != blame.stage || row.note != section.note) continue;
      row.problem = blame.cause;
      if (time != nullptr && time->is_whole)
        row.measured = row.expected + time->found - time->wanted;
    }
  }

  // A scene that no envelope fits may have left its fit in a false minimum. So it is believed only
  // if the setting has no better one, as with a synth that is never quite the model.
  bool is_believed(std::size_t showing, const Listed& entry) {
    const auto is_poor = [this](std::size_t index) {
      const std::optional<Profile>& profile = fitted(range_around(passed_, index)).profile;
      return passed_.ok() && profile && profile->is_poor();
    };
    return !is_poor(showing) || std::ranges::all_of(entry.showings, is_poor);
  }

  // Returns whether the far values on both sides are ruled out. One note may do for each side.
  bool judge(const Key& key, Listed& entry) {
    UnjudgedSetting& unjudged = entry.unjudged;
    unjudged.is_tone = measured_.is_tone();
    std::vector<double> open_sides{1, -1};
    bool is_first = true;
    for (const std::size_t index : entry.showings) {
      const bool is_of_use = is_believed(index, entry);
      if (!passed_.ok()) return false;
      if (!is_of_use) continue;
      const FittedScene& scene = fitted(range_around(passed_, index));
      const std::size_t place = scene.places.at(key);
      const Bounded& setting = scene.settings[place];
      std::erase_if(open_sides, [&](double side) {
        const double value = setting.suspect.asked() + side * setting.far;
        if (value < -kSameLevel || (key.is_level && value > 1 + kSameLevel)) return true;
        if (scene.profile && scene.profile->rules_out(place, std::max(value, 0.0)) &&
            !budget_.is_spent())
          return true;
        if (is_first) unjudged.alike = std::max(value, 0.0);
        return false;
      });
      if (open_sides.empty()) return true;
      if (std::exchange(is_first, false))
        unjudged.reason =
            reason_for(index, key.is_level, scene.profile && scene.profile->is_poor());
      if (budget_.is_spent()) break;
    }
    return false;
  }

  // The first of the things that keep a clean signal from showing a setting.
  [[nodiscard]] Reason reason_for(std::size_t index, bool is_level, bool fits_poorly) const {
    constexpr double kClearMove = 0.2 - kSameLevel;
    constexpr double kClearPeriods = 20;
    constexpr double kClearSteps = 100;  // Frames, or blocks.
    if (budget_.is_spent()) return Reason::too_many;
    const Section& section = passed_.curve[index];
    const Stage& stage = *section.arc.stage;
    const double clear_length =
        std::max(kClearPeriods * section.period,
                 kClearSteps * static_cast<double>(criteria_.block) / criteria_.rate);
    const bool is_cut = passed_.curve[index + 1].begins_on_gate;
    const bool moves = stage.kind != StageKind::ramp || is_level ||
                       move_of(index) >= kClearMove * section.scale * section.arc.peak;
    if (is_cut) return Reason::cut_short;
    // Under given gates, only the note-off tells a delay that is long enough to see from an offset.
    const bool floats =
        criteria_.has_found_gates || (!criteria_.is_absolute && section.length() >= clear_length);
    if (stage.kind == StageKind::delay && floats) return Reason::free_offset;
    if (moves && (fits_poorly || criteria_.level_uncertainty > criteria_.level / 10))
      return Reason::modulation;
    if (!moves) return Reason::no_move;
    return section.length() < clear_length ? Reason::too_short : Reason::noise;
  }

  const measure::Measured& measured_;
  const model::Criteria& criteria_;
  Comparison passed_;
  gating::Budget budget_;
  std::map<Key, Listed> entries_;
  std::map<SectionRange, FittedScene> scenes_;
};

}  // namespace

Comparison with_settings_assessed(const measure::Measured& measured,
                                  const model::Criteria& criteria, Comparison passed,
                                  std::optional<gating::Budget> budget) {
  if (!passed.ok()) return passed;
  // A longer signal may have more patches.
  constexpr double kLeastPoints = 1e8;
  constexpr double kPointsPerSecond = 1e7;
  const gating::Budget usual{
      std::llround(kLeastPoints + kPointsPerSecond * (measured.end - measured.begin))};
  return Assessor(measured, criteria, std::move(passed), budget.value_or(usual)).run();
}

}  // namespace adsr::settings
