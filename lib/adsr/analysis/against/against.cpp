#include "adsr/analysis/against/against.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "adsr/analysis/against/find_gates.h"
#include "adsr/analysis/against/judge.h"
#include "adsr/core/text.h"
#include "adsr/render/plan.h"

namespace adsr {
namespace {

using against::Course;
using against::LevelError;
using against::PlayedNote;
using against::Timing;

std::vector<PlayedNote> notes_of(const Score& score, Role role) {
  const Plan plan(score);
  std::vector<PlayedNote> notes;
  const Plan::Voice* before = nullptr;
  for (const Plan::Voice& voice : plan.voices()) {
    if (envelope_of(plan.instrument(voice), role) == nullptr) continue;
    if (before != nullptr && voice.begin + kCoincident < before->end) {
      throw InputError(fmt::format(
          R"(two voices sound at {}, but one signal shows one envelope; part the notes, or set "mono")",
          readable(voice.begin)));
    }
    before = &voice;
    for (const std::size_t index : voice.notes) {
      const Note& note = score.notes[index];
      const double gain = plan.instrument(voice).gain.at(range_position(score, index));
      notes.push_back({{std::make_shared<Envelope>(note_envelope(score, index, role)),
                        note.start.count(), note.duration.count()},
                       role == Role::amplitude ? gain * note.gain * note.velocity : 1});
    }
  }
  if (notes.empty()) {
    throw InputError(fmt::format("it has no note with the {} envelope to look for", name_of(role)));
  }
  const double loudest = std::ranges::max(notes, {}, &PlayedNote::scale).scale;
  for (PlayedNote& note : notes) note.scale = loudest > 0 ? note.scale / loudest : 0;
  return notes;
}

Course course_of(std::span<const PlayedNote> notes) {
  Course course = Course::of(notes);
  if (course.legs.size() < 3 || course.highest() <= 0) {
    throw InputError(
        "the envelope never leaves 0 under its gates, so there is nothing to look for");
  }
  return course;
}

// The gains to try, the likeliest first: by the loudest corner, and by the loudest plateau or
// point, since a generator that steps from frame to frame cuts its corners.
std::vector<double> likely_gains(const Course& course, const Timing& timing,
                                 const level::Follower& signal) {
  double corner = 0;
  double gain = 0;
  for (std::size_t i = 1; i < course.legs.size(); ++i) {
    if (course.legs[i].from <= corner * (1 + 1e-9) || !timing.corners[i].is_seen) continue;
    corner = course.legs[i].from;
    gain = timing.corners[i].level / corner;
  }
  const double by_point = signal.overview().highest() / course.highest();
  if (gain <= 0) return {by_point};
  if (signal.kind() == SignalKind::audio || signal.rest().noise > 0) return {gain};
  if (std::abs(by_point / gain - 1) < 1e-4) return {by_point, gain};
  return {gain, by_point};
}

double worst_of(const std::vector<LevelError>& errors) {
  return std::ranges::max(errors, {}, &LevelError::size).size;
}

void warn_of_noise(Verdict& verdict, const level::Follower& signal, double gain, double tolerance) {
  if (verdict.ok()) return;
  if (const double noise = signal.rest().noise / gain; 5 * noise > tolerance) {
    verdict.warnings.push_back(fmt::format(
        "its noise of {:.2g} (RMS) alone passes the level tolerance; try --level-tolerance {:.1g}",
        noise, 8 * noise));
  } else if (signal.kind() == SignalKind::audio && !signal.is_pitched()) {
    verdict.warnings.emplace_back(
        "it has no pitch, and the level of a noise wavers; try --level-tolerance 0.2");
  }
}

void warn_of_timbre(Verdict& verdict, const Score& score) {
  const auto moves_level = [](const Instrument& instrument) {
    return instrument.filter || instrument.pitch || instrument.oscillators.size() > 1;
  };
  if (verdict.ok() || std::ranges::none_of(score.instruments, moves_level)) return;
  verdict.warnings.emplace_back(
      "a filter, a pitch sweep or beating oscillators, as in this preset, also move a tone's "
      "level; "
      "record the envelope on one plain wave");
}

Alignment alignment_of(const Timing& timing, const level::Follower& signal, double gain) {
  const double rate = signal.signal().rate;
  Alignment found{"", std::string(name_of(signal.kind())), Seconds(timing.offset),
                  gain * timing.crest * signal.rest().polarity};
  if (signal.kind() == SignalKind::audio) return found;
  double frames = timing.offset * rate;
  if (std::abs(frames - std::round(frames)) < 0.05) frames = std::round(frames) + 0.0;
  found.starts_one_step_up = frames == -1;
  found.offset = Seconds(found.starts_one_step_up ? 0 : frames / rate);
  return found;
}

}  // namespace

void require_one_voice(const Score& score, Role role) {
  course_of(notes_of(score, role));
}

Comparison verify_against(const Score& score, const level::Follower& signal,
                          const AgainstOptions& options) {
  const bool is_tone = signal.kind() == SignalKind::audio;
  const std::vector<level::NoteSpan> spans = find_notes(signal);
  std::vector<PlayedNote> notes = notes_of(score, options.role);
  double first_gate = 0;
  if (options.finds_gates) {
    notes = against::guess_gates(score, options.role, signal, spans);
    first_gate = notes.front().note.start;
    for (PlayedNote& played : notes) played.note.start -= first_gate;
  }
  Course course = course_of(notes);
  const double onset = options.finds_gates ? first_gate + course.legs[1].begin
                                           : spans.front().onset + signal.overview().window;
  Timing timing = measure_timing(course, signal, spans, onset);
  // The level at a note-off depends on its time, so the gates and the course are refined in turn.
  for (int round = 0; options.finds_gates && round < 2; ++round) {
    correct_gates(notes, course, timing);
    course = course_of(notes);
    timing = measure_timing(course, signal, spans, timing.corners[1].time);
  }

  // The gain is free, so a course that stays low must not hide under the tolerance.
  const double share = std::min(2 * course.highest(), 1.0);
  const against::Standard standard{
      options.tolerances.time.value_or(is_tone ? kToneTimeTolerance : kControlTimeTolerance),
      share *
          options.tolerances.level.value_or(is_tone ? kToneLevelTolerance : kControlLevelTolerance),
      signal.signal().rate,
      signal.signal().origin +
          static_cast<double>(signal.signal().samples.size()) / signal.signal().rate,
      !options.finds_gates};
  const against::LevelCheck check(course, timing, signal);
  const std::vector<double> gains = likely_gains(course, timing, signal);
  double gain = gains.front();
  std::vector<LevelError> errors = check.errors(gain);
  if (gains.size() > 1 && worst_of(errors) > standard.level) {
    if (auto others = check.errors(gains.back()); worst_of(others) <= standard.level) {
      gain = gains.back();
      errors = std::move(others);
    }
  }

  Verdict verdict{.input = "", .rate = standard.rate};
  Trial& trial = verdict.trials.emplace_back(judge(course, timing, errors, standard));
  trial.role = options.role;
  trial.label = options.finds_gates ? counted(notes.size(), "gate") + " found in the signal"
                : score.is_preset   ? "the given gates"
                                    : "the score's notes";
  verdict.stages_checked = trial.stages_checked;
  verdict.alignment = alignment_of(timing, signal, gain);
  warn_of_noise(verdict, signal, gain, standard.level);
  if (is_tone) warn_of_timbre(verdict, score);
  return {std::move(verdict), std::move(notes), std::move(course), check.traces(), gain,
          timing.offset};
}

}  // namespace adsr
