#include "adsr/analysis/check/cases.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "adsr/analysis/gating/gates.h"
#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/measure/noise.h"

namespace adsr {
namespace {

using compare::Case;
using measure::Measured;
using Spans = std::vector<measure::NoteSpan>;

// In level tolerances. A right signal may cross its band, which is two wide, in any stage.
constexpr double kRiseOfANote = 4;

// A rise where points were left out was a click, and no note.
Spans spans_within(const Measured& measured, const Spans& spans) {
  Spans kept;
  for (const measure::NoteSpan& span : spans) {
    const auto is_near = [&](const Measured::Cut& cut) {
      return span.onset >= cut.begin && span.onset <= cut.end;
    };
    const bool is_left_out = std::ranges::any_of(measured.cuts, is_near);
    if (!is_left_out) {
      kept.push_back(span);
    } else if (!kept.empty()) {
      kept.back().end = span.end;
    }
  }
  return kept.empty() ? spans : kept;
}

}  // namespace

model::Criteria criteria_for(const AgainstOptions& options, SignalKind kind, double rate) {
  const bool is_tone = kind == SignalKind::audio;
  TimeTolerance time = is_tone ? kToneTimeTolerance : kControlTimeTolerance;
  if (options.block > 1) time.frames = std::max(time.frames, static_cast<double>(options.block));
  return {.time = options.time_tolerance.value_or(time),
          .level = options.level_tolerance.value_or(is_tone ? kToneLevelTolerance
                                                            : kControlLevelTolerance),
          .rate = rate,
          .block = options.block,
          .is_absolute = options.is_absolute,
          .has_found_gates = options.finds_gates};
}

Cases::Cases(const Score& score, const Signal& signal, const AgainstOptions& options)
    : score_(&score),
      signal_(&signal),
      options_(&options),
      finds_gates_(options.finds_gates),
      notes_(played_notes(score, options.role)),
      measured_(measure::measure_control(signal)),
      rests_(possible_rests(measured_)) {}

Cases::Cases(const Score& score, const measure::Follower& follower,
             const std::optional<Voicing>& voicing, const AgainstOptions& options)
    : score_(&score),
      signal_(&follower.signal()),
      options_(&options),
      finds_gates_(options.finds_gates && !voicing),
      notes_(played_notes(voicing ? voicing->score : score, options.role)) {
  double floor = least_floor(*signal_, follower.overview(), follower.is_pitched());
  if (voicing) floor = std::min(floor, power_in_silence(*signal_, *voicing));
  const double tolerance = criteria_for(options, SignalKind::audio, signal_->rate).level;
  tone_spans_ = joined(find_tone_notes(follower, std::sqrt(floor), kRiseOfANote * tolerance));
  // A tone's trace leaves its valley early, by the reach of its window.
  const double window = follower.overview().window;
  std::vector<double> starts;
  if (finds_gates_) {
    for (const measure::NoteSpan& span : tone_spans_) starts.push_back(span.onset + window);
  } else {
    const auto curve = sections_of(notes_);
    tone_offset_ = voicing ? voicing->offset
                           : tone_spans_.front().onset + window -
                                 first_time_at(curve, std::numeric_limits<double>::min());
    for (const model::PlayedNote& each : notes_) starts.push_back(each.note.start + tone_offset_);
  }
  measured_ = measure::measure_tones(follower, floor, starts);
  if (voicing) hidden_by_voice_ = take_out_voice(measured_, follower, *voicing);
  rests_ = possible_rests(measured_);
}

Cases Cases::for_score(const Score& score) const {
  Cases other = *this;
  other.score_ = &score;
  other.notes_ = played_notes(score, options_->role);
  return other;
}

explain::CaseMaker Cases::case_maker(std::size_t index) const {
  if (!finds_gates_) {
    return [this](const Measured& measured, const model::Criteria& criteria,
                  const gating::GateOptions&) {
      Case given{measured, notes_, criteria};
      given.criteria.level_uncertainty = hidden_by_voice_;
      for (model::PlayedNote& played : given.notes) {
        played.period = period_at(played.note.start + tone_offset_);
      }
      return given;
    };
  }
  const measure::Rest rest = rests_[index];
  const double usual = criteria_for(*options_, SignalKind::control, signal_->rate).level;
  const Spans all = measured_.is_tone() ? tone_spans_ : control_spans(rest, usual);
  return [=, this](const Measured& measured, const model::Criteria& criteria,
                   const gating::GateOptions& options) {
    const bool is_other = !measured.is_tone() && criteria.level != usual;
    const Spans spans =
        spans_within(measured, is_other ? control_spans(rest, criteria.level) : all);
    Case given{measured, ungated_notes(*score_, options_->role, spans.size()), criteria};
    for (std::size_t i = 0; i < spans.size(); ++i)
      given.notes[i].period = period_at(spans[i].onset);
    gating::find_gates(given, spans, rest, options);
    return given;
  };
}

Spans Cases::joined(const Spans& spans) const {
  return gating::join_spans(spans, *notes_.front().note.envelope);
}

Spans Cases::control_spans(const measure::Rest& rest, double tolerance) const {
  return joined(find_control_notes(measured_.traces.front(), rest, kRiseOfANote * tolerance));
}

// Of the note that begins about then; its trace begins within two windows.
double Cases::period_at(double start) const {
  return measured_.trace_at(start + 3 * measured_.trace_at(start).window).period;
}

}  // namespace adsr
