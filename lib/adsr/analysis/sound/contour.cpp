#include "adsr/analysis/sound/contour.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace adsr {
namespace {

using reference::Arc;

// Each law is monotonic, so its values at the two ends bound it.
LevelRange raw_range(const Arc& arc, double begin, double end) {
  const auto range_of = [=](const reference::Law& law) {
    const double first = std::clamp(law.at(begin), 0.0, 1.0);
    const double last = std::clamp(law.at(end), 0.0, 1.0);
    return LevelRange{std::min(first, last), std::max(first, last)};
  };
  const LevelRange own = range_of(arc.law);
  const LevelRange factor = arc.factor ? range_of(*arc.factor) : LevelRange{1, 1};
  return {own.lowest * factor.lowest, own.highest * factor.highest};
}

// Within an arc that passes the limit somewhere, by bisection.
double last_time_in(const Arc& arc, double limit) {
  double above = arc.begin;
  double under = arc.end;
  while (under - above > kCoincident.count()) {
    const double middle = (above + under) / 2;
    (raw_range(arc, middle, arc.end).highest > limit ? above : under) = middle;
  }
  return under;
}

}  // namespace

std::vector<reference::Note> voice_notes(const Plan& plan, const Plan::Voice& voice, Role role) {
  const Score& score = plan.score();
  const bool is_amplitude = role == Role::amplitude;
  const Timeline amplitude = is_amplitude ? Timeline() : plan.timeline(voice, Role::amplitude);
  std::vector<reference::Note> notes;
  for (const std::size_t note : voice.notes) {
    const Gate gate = is_amplitude ? Gate{score.notes[note].start, score.notes[note].duration}
                                   : plan.shared_gate(voice, notes.size(), amplitude);
    notes.push_back({std::make_shared<Envelope>(note_envelope(score, note, role)),
                     gate.start.count(), gate.duration.count()});
  }
  return notes;
}

std::vector<LevelRange> output_ranges(const Plan& plan, const Plan::Voice& voice, Role role) {
  const std::vector<reference::Note> notes = voice_notes(plan, voice, role);
  const auto end_of = [&](std::size_t note) {
    return note + 1 < notes.size() ? notes[note + 1].start : voice.end.count();
  };
  std::vector<LevelRange> ranges(notes.size());
  std::size_t first = 0;
  reference::trace(notes, [&](const Arc& arc) {
    while (first + 1 < notes.size() && end_of(first) <= arc.begin) ++first;
    for (std::size_t i = first; i < notes.size() && notes[i].start < arc.end; ++i) {
      const double begin = std::max(arc.begin, notes[i].start);
      const double end = std::min(arc.end, end_of(i));
      if (end <= begin) continue;
      const LevelRange raw = raw_range(arc, begin, end);
      ranges[i] = {std::min(ranges[i].lowest, arc.peak * std::pow(raw.lowest, arc.power)),
                   std::max(ranges[i].highest, arc.peak * std::pow(raw.highest, arc.power))};
    }
  });
  return ranges;
}

Seconds last_time_above(const Plan& plan, const std::function<double(const Arc&)>& limit) {
  double latest = 0;
  for (const Plan::Voice& voice : plan.voices()) {
    if (voice.end.count() <= latest) continue;
    std::optional<Arc> last;
    reference::trace(voice_notes(plan, voice, Role::amplitude), [&](const Arc& arc) {
      if (!arc.is_idle && arc.end > arc.begin && arc.peak > 0 &&
          raw_range(arc, arc.begin, arc.end).highest > limit(arc)) {
        last = arc;
      }
    });
    if (last) latest = std::max(latest, last_time_in(*last, limit(*last)));
  }
  return Seconds(latest);
}

Seconds end_of_sound(const Plan& plan) {
  return last_time_above(plan, [](const Arc&) { return kFloor; });
}

}  // namespace adsr
