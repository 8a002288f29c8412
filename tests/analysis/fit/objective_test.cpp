#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/fit/objective.h"
#include "adsr/analysis/measure/follower.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/patches.h"

namespace adsr::test {
namespace {

// The usual note from 0.1 s on, with every value a little off.
const fit::NoteModel kGuess{.start = 0.11,
                            .gate = 0.45,
                            .gain = 0.9,
                            .attack = {0.08},
                            .decay = {0.2},
                            .sustain = 0.4,
                            .release = {0.25},
                            .decay_form = fit::Decay::to_sustain,
                            .has_release = true};

measure::Trace trace_of(const Signal& signal) {
  return measure::Follower(signal, SignalKind::control).excerpt(0, 1).trace;
}

TEST(Objective, DescendsToTheSettingsThatWerePlayed) {
  const measure::Trace trace = trace_of(one_note(usual_settings(), 0.5));
  const fit::FitInput input{trace, 0.1, trace.end()};
  const fit::NoteModel found = fit::Objective(input, kGuess, {0.001}).minimise(kGuess).model;
  EXPECT_NEAR(found.start, 0.1, 1e-4);
  EXPECT_NEAR(found.gate, 0.5, 1e-4);
  EXPECT_NEAR(found.decay.time, 0.15, 1e-4);
  EXPECT_NEAR(found.sustain, 0.5, 1e-4);
}

TEST(Objective, ItsStandardErrorsMatchTheScatterOfNoisyFits) {
  constexpr int kTakes = 40;
  double squares = 0;
  for (std::uint64_t seed = 1; seed <= kTakes; ++seed) {
    const measure::Trace trace = trace_of(with_noise(one_note(usual_settings(), 0.5), 0.01, seed));
    const fit::FitInput input{trace, 0.1, trace.end(), 0, 0.01};
    const fit::NoteModel near = fit::Objective(input, kGuess, {}).minimise(kGuess).model;
    const fit::Objective objective(input, near, {});
    const fit::NoteModel found = objective.minimise(near).model;
    squares += std::pow((found.decay.time - 0.15) / objective.standard_errors(found).decay.time, 2);
  }
  EXPECT_NEAR(std::sqrt(squares / kTakes), 1, 0.4);
}

}  // namespace
}  // namespace adsr::test
