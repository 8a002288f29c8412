#include "adsr/analysis/check/against.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "adsr/analysis/check/cases.h"
#include "adsr/analysis/check/tone_levels.h"
#include "adsr/analysis/compare/corner.h"
#include "adsr/analysis/probe/check.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

using compare::Comparison;
using measure::Measured;
using model::Notes;

Alignment alignment_of(const model::Placement& placement, const Measured& measured) {
  const measure::Noise& noise = measured.noise();
  if (placement.is_power) {
    return {.file = "",
            .signal = SignalKind::audio,
            .offset = Seconds(placement.offset),
            .gain = std::sqrt(placement.gain) * measured.crest,
            .noise = std::sqrt(noise.floor / placement.gain),
            .period = Seconds(measured.traces.front().period)};
  }
  const bool is_step_up = std::abs(placement.offset * measured.rate + 1) < kOnFrame;
  const bool rests_at_zero = std::abs(placement.rest / placement.gain) < kExactLevelTolerance;
  return {.file = "",
          .signal = SignalKind::control,
          .offset = Seconds(is_step_up ? 0 : placement.offset + 0.0),
          .gain = placement.gain,
          .rest = rests_at_zero ? 0 : placement.rest,
          .noise = std::sqrt(noise.variance) / std::abs(placement.gain),
          .starts_one_step_up = is_step_up};
}

// Levels alone judge a one-pole, and may let a time constant through that is plainly another.
void warn_of_time_constants(Verdict& verdict, const model::Criteria& criteria) {
  if (!verdict.ok()) return;
  for (const StageFinding& stage : verdict.trials.front().stages) {
    if (!stage.is_measured_by_tau || !stage.measured) continue;
    const double length = stage.expected.count();
    const double error = stage.measured->count() - length;
    if (std::abs(error) <=
        std::max(compare::kTimeConstantResolution * length, criteria.time_tolerance(length, 0)))
      continue;
    verdict.warnings.emplace_back(warning::TimeConstant{stage.name, error / length});
    return;
  }
}

SignalCheck check_of(const Score& score, const Cases& cases, Attempt attempt,
                     const AgainstOptions& options) {
  const compare::Case given = attempt.given;
  const bool is_left = !options.explains && !attempt.comparison.ok();
  Verdict verdict{.input = "", .rate = given.criteria.rate, .source = Source::recording};
  Comparison comparison;
  if (options.probe) {
    probe::ProbeCheck check = probe::check_probe(given, attempt.comparison, *options.probe,
                                                 options.explains, options.is_poly);
    verdict.trials = std::move(check.trials);
    verdict.habits = std::move(check.habits);
    comparison = std::move(check.whole);
  } else {
    comparison = is_left ? std::move(attempt.comparison) : concluded(std::move(attempt));
    verdict.trials.emplace_back(comparison.trial).label =
        options.finds_gates ? counted(comparison.notes.size(), "gate") + " found in the signal"
        : score.is_preset   ? "the given gates"
                            : "the score's notes";
  }
  for (Trial& trial : verdict.trials) trial.role = options.role;
  verdict.stages_checked = comparison.trial.stages_checked;
  verdict.alignment = alignment_of(comparison.placement, cases.measured());
  const std::size_t changing = options.role == Role::amplitude ? count_changing_notes(score) : 0;
  if (changing > 0) verdict.warnings.emplace_back(warning::UncheckedChanges{changing});
  if (!options.level_tolerance) warn_of_time_constants(verdict, given.criteria);
  if (!comparison.ok() && !is_left)
    verdict.passing_dialects =
        passing_dialects(score, options.role, cases, given, comparison.trial.blamed);
  return {std::move(verdict), cases.measured(), std::move(comparison)};
}

// A tone under one of the levels that may hold its envelope. Its parts refer to each other.
struct ToneTrial {
  const ToneLevel& level;
  measure::Follower follower;
  Cases cases;
  Attempt attempt;

  ToneTrial(const Score& score, const Signal& signal, const ToneLevel& given,
            const AgainstOptions& options)
      : level(given),
        follower(given.follower_of(signal)),
        cases(score, follower, given.voicing, options),
        attempt(best_attempt(cases, criteria_for(options, SignalKind::audio, signal.rate))) {}

  // A probe's later cases may fail under any level.
  [[nodiscard]] bool shows_envelope(const AgainstOptions& options) const {
    return options.probe
               ? probe::passes_held_note(attempt.given, attempt.comparison, *options.probe)
               : attempt.comparison.ok();
  }
};

SignalCheck check_tone(const Score& score, const Signal& signal, const AgainstOptions& options) {
  const ToneLevel as_measured;
  auto best = std::make_unique<ToneTrial>(score, signal, as_measured, options);
  if (best->shows_envelope(options) && is_steady(best->follower, best->cases.tone_spans())) {
    return check_of(score, best->cases, std::move(best->attempt), options);
  }
  const ToneLevels levels = tone_levels(score, signal, options);
  if (levels.rules_out_measured) best.reset();
  for (const ToneLevel& level : levels.likeliest_first) {
    auto trial = std::make_unique<ToneTrial>(score, signal, level, options);
    const Comparison& comparison = trial->attempt.comparison;
    const bool passes = comparison.ok();
    if (!passes && level.voicing && !level.voicing->is_likely) continue;
    if (!best || comparison.right_until() > best->attempt.comparison.right_until() || passes)
      best = std::move(trial);
    if (passes) break;
  }
  best->attempt.given.criteria.level_uncertainty +=
      &best->level == &as_measured ? levels.measured_uncertainty : best->level.uncertainty;
  // A cause that is fitted to a level which is not the envelope would mislead.
  AgainstOptions asked = options;
  asked.explains &= best->level.is_sure || !levels.hides_envelope;
  SignalCheck check = check_of(score, best->cases, std::move(best->attempt), asked);
  Verdict& verdict = check.verdict;
  if (verdict.alignment) {
    verdict.alignment->is_through_voice = best->level.voicing.has_value();
    verdict.alignment->under = best->level.under;
  }
  if (!best->level.is_sure && levels.is_unsteady)
    verdict.warnings.emplace_back(warning::UnsteadyHarmonics{});
  return check;
}

}  // namespace

void require_one_voice(const Score& score, Role role) {
  const Notes notes = played_notes(score, role);
  compare::require_sound(sections_of(notes));
}

SignalCheck verify_against(const Score& score, const Signal& signal,
                           const AgainstOptions& options) {
  const bool loops = played_notes(score, options.role).front().note.envelope->loop.has_value();
  if (measure::kind_of(signal, options.kind, loops) == SignalKind::audio)
    return check_tone(score, signal, options);
  const Cases cases(score, signal, options);
  SignalCheck check = check_of(
      score, cases, best_attempt(cases, criteria_for(options, SignalKind::control, signal.rate)),
      options);
  if (signal.channels() > 1)
    check.verdict.warnings.emplace_back(warning::OtherChannels{signal.column});
  return check;
}

}  // namespace adsr
