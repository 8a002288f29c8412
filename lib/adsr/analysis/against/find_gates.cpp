#include "adsr/analysis/against/find_gates.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/fit/least_squares.h"
#include "adsr/analysis/fit/note_shape.h"
#include "adsr/analysis/fit/sketch.h"

namespace adsr::against {
namespace {

// The level from which one note of the envelope rises again, if it does; a loop counts twice.
std::optional<double> lowest_dip(const Envelope& envelope) {
  std::vector<Stage> stages = envelope.stages;
  if (envelope.loop) {
    const auto looped = std::span(envelope.stages).subspan(*envelope.loop);
    stages.insert(stages.end(), looped.begin(), looped.end());
  }
  stages.insert(stages.end(), envelope.release_stages.begin(), envelope.release_stages.end());
  std::optional<double> dip;
  double level = 0;
  bool has_fallen = false;
  for (const Stage& stage : stages) {
    if (stage.kind != StageKind::ramp) continue;
    if (has_fallen && stage.target > level) dip = std::min(dip.value_or(1), level);
    has_fallen |= stage.target < level;
    level = stage.target;
  }
  return dip;
}

// An envelope that rises more than once looks like several notes.
std::vector<level::NoteSpan> join_spans(std::span<const level::NoteSpan> spans,
                                        const Envelope& envelope) {
  const std::optional<double> dip = lowest_dip(envelope);
  std::vector<level::NoteSpan> joined;
  for (const level::NoteSpan& span : spans) {
    if (dip && !joined.empty() && (span.is_retriggered || *dip < 0.01)) {
      joined.back().end = span.end;
    } else {
      joined.push_back(span);
    }
  }
  return joined;
}

// Searches for the duration of the last of one or two notes.
class GateSearch {
 public:
  GateSearch(std::span<const PlayedNote> notes, const level::Trace& trace, double hiss)
      : notes_(notes.begin(), notes.end()), trace_(trace), sketch_(trace, hiss), hiss_(hiss) {}

  // A slow attack leaves the noise late, so the start that its middle gives is tried too.
  reference::Note best_gate(double end) {
    reference::Note& note = notes_.back().note;
    reference::Note by_onset{note.envelope, note.start, best_duration(end)};
    const double error = error_of(by_onset.duration);
    if (notes_.size() > 1) return by_onset;
    note.duration = std::max(end - note.start, 0.0);
    const Course course = Course::of(notes_);
    if (course.legs.size() < 3) return by_onset;
    const Leg& rise = course.legs[1];
    double early = rise.begin;
    double late = rise.end;
    for (int i = 0; i < 30; ++i) {
      const double middle = (early + late) / 2;
      (course.level_at(middle) < rise.to / 2 ? early : late) = middle;
    }
    const double half = trace_.highest() * rise.to / 2 / course.highest();
    const auto crossing =
        std::ranges::find_if(trace_.levels, [=](float level) { return level >= half; });
    note.start += trace_.time(static_cast<std::size_t>(crossing - trace_.levels.begin())) - late;
    const double duration = best_duration(end);
    return 2 * error_of(duration) < error ? note : by_onset;
  }

 private:
  double best_duration(double end) {
    const double start = notes_.back().note.start;
    const double longest = std::max(end - start, 0.0);
    std::vector<double> durations{0, longest};
    for (const double time : sketch_.corner_times()) durations.push_back(time - start);
    double release = 0;
    for (const Stage& stage : notes_.back().note.envelope->release_stages)
      release += stage.time.count();
    durations.push_back(last_sound() - release - start);
    std::erase_if(durations, [=](double duration) { return duration < 0 || duration > longest; });
    std::ranges::sort(durations);
    std::vector<double> errors(durations.size());
    std::ranges::transform(durations, errors.begin(),
                           [this](double each) { return error_of(each); });
    const auto best = static_cast<std::size_t>(std::ranges::min_element(errors) - errors.begin());
    // A note that dies away shows no gate, so an early one must explain clearly more.
    const bool dies_away = trace_.levels.back() < 0.02 * trace_.highest() + 2 * hiss_;
    if (errors.back() <= (dies_away ? 3 : 1.1) * errors[best] + 1e-7 * energy_) return longest;

    double low = durations[best - std::min<std::size_t>(best, 1)];
    double high = durations[std::min(best + 1, durations.size() - 1)];
    for (int i = 0; i < 16; ++i) {
      const double early = std::lerp(low, high, 0.45);
      const double late = std::lerp(low, high, 0.55);
      (error_of(early) < error_of(late) ? high = late : low = early);
    }
    // A corner of the trace is the likelier place, unless there is a much better one beside it.
    return 4 * error_of((low + high) / 2) < errors[best] ? (low + high) / 2 : durations[best];
  }

  [[nodiscard]] double last_sound() const {
    const double audible = 1.5 * hiss_ + 0.002 * trace_.highest();
    std::size_t index = trace_.size() - 1;
    while (index > 0 && trace_.levels[index] <= audible) --index;
    return trace_.time(index);
  }

  // What is left of the trace, once the envelope is taken off at the best gain.
  double error_of(double duration) {
    notes_.back().note.duration = duration;
    const Course course = Course::of(notes_);
    double product = 0;
    double expected_energy = 1e-200;
    energy_ = 0;
    for (const level::Cell& cell : sketch_.cells()) {
      const double spread = (cell.count - 1) * trace_.step / std::sqrt(12.0);
      const double expected =
          (course.level_at(cell.time - spread) + course.level_at(cell.time + spread)) / 2;
      const double level = hiss_ > 0
                               ? std::sqrt(std::max(cell.level * cell.level - hiss_ * hiss_, 0.0))
                               : cell.level;
      product += cell.weight * expected * level;
      expected_energy += cell.weight * expected * expected;
      energy_ += cell.weight * level * level;
    }
    return std::max(energy_ - product * product / expected_energy, 0.0);
  }

  std::vector<PlayedNote> notes_;
  const level::Trace& trace_;
  fit::Sketch sketch_;
  double hiss_;
  double energy_ = 0;
};

// Where a plateau plainly gives way to the last fall. That holds however wrong the stages' times
// are.
std::optional<double> end_of_sustain(const level::Trace& trace, const fit::NoteSetting& setting) {
  const fit::Chain chain = fit::fit_note(trace, setting);
  const std::size_t count = chain.links.size();
  if (count < 4 || chain.links[count - 2].form != fit::Link::Form::flat ||
      chain.knots.back().level_is_free ||
      misfit_between(chain, trace, trace.begin, trace.end()).rms >
          0.01 * trace.highest() + trace.noise) {
    return std::nullopt;
  }
  return chain.knots[count - 1].time;
}

// From a note-on to the first change of level.
double silent_lead(const Envelope& envelope) {
  double lead = 0;
  for (const Stage& stage : envelope.stages) {
    if (stage.kind == StageKind::ramp && stage.target > 0) break;
    lead += stage.time.count();
  }
  return lead;
}

}  // namespace

std::vector<PlayedNote> guess_gates(const Score& preset, Role role, const level::Follower& follower,
                                    std::span<const level::NoteSpan> spans) {
  const std::vector<level::NoteSpan> joined = join_spans(spans, note_envelope(preset, 0, role));
  Score score = preset;
  score.notes.resize(joined.size(), preset.notes.front());
  std::vector<PlayedNote> notes;
  for (std::size_t i = 0; i < joined.size(); ++i) {
    const auto envelope = std::make_shared<const Envelope>(note_envelope(score, i, role));
    // A tone's trace leaves its valley early, by the reach of its window.
    const double lead = silent_lead(*envelope) - follower.overview().window;
    notes.push_back({{envelope, joined[i].onset - lead, 0}});
    const level::Trace trace = follower.excerpt(joined[i].begin, joined[i].end).trace;
    const double end = i + 1 < joined.size() ? joined[i + 1].onset - lead - 4 * trace.resolution()
                                             : trace.end() + trace.resolution();
    const auto sounding = std::span(notes).last(joined[i].is_retriggered ? 2 : 1);
    GateSearch search(sounding, trace, follower.hiss());
    reference::Note& note = notes.back().note = search.best_gate(end);
    if (!envelope->loop && envelope->release_stages.size() == 1) {
      const auto off =
          end_of_sustain(trace, {joined[i].is_retriggered, follower.hiss(), follower.rest().noise});
      if (off > note.start) note.duration = off.value_or(0) - note.start;
    }
    if (i > 0) notes[i].note.start = std::max(notes[i].note.start, notes[i - 1].note.start);
  }

  return notes;
}

void correct_gates(std::vector<PlayedNote>& notes, const Course& course, const Timing& timing) {
  struct Loudest {
    double expected = 0;
    double gain = 0;
  };
  std::vector<Loudest> loudest(notes.size());
  for (std::size_t i = 1; i < course.legs.size(); ++i) {
    const Leg& leg = course.legs[i];
    const Corner& corner = timing.corners[i];
    const Part& part = course.parts[leg.first_part];
    reference::Note& note = notes[part.note].note;
    if (!leg.begins_note && leg.from > loudest[part.note].expected) {
      loudest[part.note] = {leg.from, corner.level / leg.from};
    }
    if (!corner.is_seen) continue;
    const double error = corner.time - timing.offset - leg.begin;
    if (leg.begins_note) {
      const double earliest = part.note == 0 ? 0 : notes[part.note - 1].note.start;
      const double start = std::max(note.start + error, earliest);
      note.duration = std::max(note.duration - (start - note.start), 0.0);
      note.start = start;
    } else if (part.begins_release) {
      note.duration = std::max(corner.time - timing.offset - note.start, 0.0);
    }
  }
  // Notes apart may have been played at any velocity. A retrigger keeps that of its voice.
  std::vector<bool> is_apart(notes.size());
  for (std::size_t i = 1; i < course.legs.size(); ++i) {
    const Leg& leg = course.legs[i];
    if (leg.begins_note) is_apart[course.parts[leg.first_part].note] = leg.from < 1e-3;
  }
  for (std::size_t i = 1; i < notes.size() && loudest[0].gain > 0; ++i) {
    const bool is_own = is_apart[i] && loudest[i].gain > 0;
    notes[i].scale =
        is_own ? notes[i].scale * loudest[i].gain / loudest[0].gain : notes[i - 1].scale;
  }
}

}  // namespace adsr::against
