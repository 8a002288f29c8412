#include <cmath>

#include "adsr/analysis/model/criteria.h"
#include "adsr/analysis/sound/contour.h"
#include "adsr/analysis/sound/loudness.h"
#include "adsr/analysis/verify/gated_envelope.h"
#include "adsr/analysis/verify/verify.h"
#include "adsr/core/decibels.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

bool is_within(double value, const Expectation& bounds, double slack) {
  return value >= bounds.low - slack && value <= bounds.high + slack;
}

ExpectationResult check_level(const Expectation& wanted, const Plan& plan) {
  const SampleRate rate = plan.score().rate;
  const Frame frame = rate.frame_at(wanted.at);
  const Plan::Voice* latest = &plan.voices().front();
  for (const Plan::Voice& voice : plan.voices()) {
    if (rate.frame_at(voice.begin) <= frame) latest = &voice;
  }
  const double level = GatedEnvelope(plan, *latest, wanted.role).signal(rate).at(frame);
  return {level, is_within(level, wanted, kExactLevelTolerance)};
}

ExpectationResult check_time(const Expectation& wanted, const Plan& plan) {
  const SampleRate rate = plan.score().rate;
  for (const Plan::Voice& voice : plan.voices()) {
    // A dialect may make one of its stages out of several of that name.
    const bool joins_namesakes = envelope_of(plan.instrument(voice), wanted.role)->like.has_value();
    std::optional<Seconds> length;
    std::size_t note = 0;
    for (const StageFinding& stage : GatedEnvelope(plan, voice, wanted.role).check(rate).stages) {
      const bool is_wanted = lower(stage.name) == lower(wanted.stage);
      if (length && !(is_wanted && joins_namesakes && stage.note == note)) break;
      note = stage.note;
      // Where samples agree with the equations, the equations give the length more finely.
      if (is_wanted) {
        length = length.value_or(Seconds(0)) +
                 (stage.ok() ? stage.expected : stage.measured.value_or(stage.expected));
      }
    }
    if (length)
      return {length->count(), is_within(length->count(), wanted, rate.time_of(1).count())};
  }
  return {std::nullopt, false};
}

ExpectationResult check_step(const Expectation& wanted, const Plan& plan) {
  const SampleRate rate = plan.score().rate;
  double largest = 0;
  Frame largest_at = 0;
  for (const Plan::Voice& voice : plan.voices()) {
    const GatedEnvelope played(plan, voice, wanted.role);
    PagedSignal signal = played.signal(rate);
    double before = 0;
    for (Frame frame = rate.frame_at(voice.begin), end = rate.frame_at(played.end());
         frame <= end;) {
      for (const double level : signal.from(frame)) {
        if (const double step = std::abs(level - before); step > largest) {
          largest = step;
          largest_at = frame;
        }
        before = level;
        ++frame;
      }
    }
  }
  return {largest, is_within(largest, wanted, kExactLevelTolerance), rate.time_of(largest_at)};
}

ExpectationResult check_peak(const Expectation& wanted, const Plan& plan) {
  const double peak = preset_peak(plan.score());
  return {peak, is_within(peak, wanted, (kFullScale - 1) * peak)};
}

ExpectationResult check_length(const Expectation& wanted, const Plan& plan) {
  const Seconds length = end_of_sound(plan);
  return {length.count(), is_within(length.count(), wanted, plan.score().rate.time_of(1).count())};
}

ExpectationResult check_kind(const Expectation& wanted, const Plan& plan) {
  switch (wanted.kind) {
    case Expectation::Kind::stage_time: return check_time(wanted, plan);
    case Expectation::Kind::max_step: return check_step(wanted, plan);
    case Expectation::Kind::peak: return check_peak(wanted, plan);
    case Expectation::Kind::length: return check_length(wanted, plan);
    case Expectation::Kind::level: break;
  }
  return check_level(wanted, plan);
}

std::vector<Gate> gates_of(const Expectation& wanted, const Score& preset) {
  std::vector<Gate> gates = wanted.gates;
  if (gates.empty()) {
    gates = {wanted.role == Role::amplitude ? Gate{Seconds(0), preset.notes.front().duration}
                                            : whole_gate(preset)};
  }
  // The notes start late by less than a frame, so that the instant of a level falls on one.
  const SampleRate rate = preset.rate;
  const Seconds late = std::max(rate.time_of(rate.frame_at(wanted.at)) - wanted.at, Seconds(0));
  for (Gate& gate : gates) gate.start += late;
  return gates;
}

}  // namespace

std::vector<ExpectationResult> check_expectation(const Expectation& expectation, Score preset,
                                                 FixedRanges fixed) {
  Note& note = preset.notes.front();
  note.pitch = expectation.pitch.value_or(note.pitch);
  note.velocity = expectation.velocity.value_or(note.velocity);
  // A peak is of one note, since the ends of velocity and key are silence and inaudible pitches.
  const bool is_peak = expectation.kind == Expectation::Kind::peak;
  fixed.key |= is_peak || expectation.pitch;
  fixed.velocity |= is_peak || expectation.velocity;
  std::vector<ExpectationResult> results;
  for (RangeEnd& end :
       is_peak ? at_range_ends(preset, fixed) : at_range_ends(preset, expectation.role, fixed)) {
    set_gates(end.preset, gates_of(expectation, end.preset));
    ExpectationResult& result = results.emplace_back(check_kind(expectation, Plan(end.preset)));
    result.wanted = expectation;
    result.gate = end.preset.notes.front().duration;
    result.range_end = end.label;
  }
  return results;
}

}  // namespace adsr
