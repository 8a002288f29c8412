#include <algorithm>
#include <cmath>
#include <optional>

#include "adsr/analysis/rules/click.h"
#include "adsr/render/note_gain.h"

namespace adsr::click {
namespace {

constexpr int kChannels = 2;

bool is_short(const LevelChange& level) {
  return level.over.count() < kShortStage;
}

Seconds age_before(const LevelChange& level, const NoteChanges& changes) {
  return changes.age_at(level.at) - 2 * kCoincident;
}

// At the corners of the note's ramps, in either channel.
double highest_factor(const NoteGain& gain, const NoteChanges& changes) {
  double highest = 0;
  for (const LevelChange& level : changes.levels) {
    for (const Seconds age : {age_before(level, changes), changes.age_at(level.end())}) {
      for (std::size_t channel = 0; channel < kChannels; ++channel)
        highest = std::max(highest, gain.factor_at(channel, std::max(age, Seconds(0))));
    }
  }
  return highest;
}

}  // namespace

void judge_ramps(const Plan& plan, const Plan::Voice& voice, double peak, Collector& collector) {
  using evidence::Click;
  std::optional<Timeline> amplitude;
  for (std::size_t place = 0; place < voice.notes.size(); ++place) {
    const NoteChanges changes = plan.changes(voice, place);
    if (std::ranges::none_of(changes.levels, is_short)) continue;
    const std::size_t index = voice.notes[place];
    const Note& note = plan.score().notes[index];
    const NoteGain gain(plan.score(), index, note.start, changes, kChannels);
    const double highest = peak * highest_factor(gain, changes);
    if (highest == 0) continue;
    if (!amplitude) amplitude = plan.timeline(voice, Role::amplitude);
    for (const LevelChange& level : changes.levels) {
      const Seconds before = age_before(level, changes);
      if (!is_short(level) || before < Seconds(0)) continue;
      const Seconds at = note.start + changes.age_at(level.at);
      const double scale = amplitude->stretch_at(at).output_at(at) / highest;
      for (std::size_t channel = 0; channel < kChannels; ++channel) {
        const double from = scale * gain.factor_at(channel, before);
        const double move = scale * gain.factor_at(channel, changes.age_at(level.end())) - from;
        if (std::abs(move) <= kAudibleMove || (move > 0 && from <= kSilence)) continue;
        collector.add(Click{Click::Moment::change, Click::Cause::short_ramp, move, level.over, at},
                      {note.instrument, "", index}, std::abs(move));
      }
    }
  }
}

}  // namespace adsr::click
