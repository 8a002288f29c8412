#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/measure/outline.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/patches.h"

namespace adsr::test {
namespace {

TEST(Trace, APartSharesItsLevelsAndOutlivesTheWhole) {
  auto whole =
      std::make_unique<measure::Trace>(measure::Trace{{}, 1, 10}.with_levels({0, 1, 2, 3, 4}));
  const measure::Trace part = whole->between(1.1, 1.35);
  EXPECT_EQ(part.levels.data(), whole->levels.data() + 1);
  whole.reset();
  EXPECT_EQ(part.size(), 3U);
  EXPECT_DOUBLE_EQ(part.begin, 1.1);
  EXPECT_EQ(part.read(part.points()).level, 2);
  EXPECT_EQ(part.between(5, 6).levels.front(), 3);
}

TEST(Trace, AControlSignalIsAveragedByItsSamplesAndAToneByItsPower) {
  const measure::Trace control = measure::Trace{{}, 0, 10}.with_levels({1, 7});
  EXPECT_EQ(control.read({0, 2}).level, 4);
  const measure::Trace tone = measure::Trace{{}, 0, 10, 0.2}.with_levels({1, 7});
  EXPECT_EQ(tone.read({0, 2}).value, 25);
  EXPECT_EQ(tone.read({0, 2}).level, 5);
}

TEST(Trace, TheBoundOfANoisyToneIsNearItsScatterAndTheEstimateAboveIt) {
  const Signal tone = with_noise(on_tone(one_note(usual_settings(), 4), Wave::sine, 440), 0.01);
  const measure::Follower follower(tone, SignalKind::audio);
  const measure::Trace sustain = follower.excerpt(0, 5).trace.between(0.5, 4);
  const measure::Reading mean = sustain.read(sustain.points());
  double squares = 0;
  for (const float level : sustain.levels) squares += std::pow(level - mean.level, 2);
  const double scatter = std::sqrt(squares / mean.count);
  EXPECT_NEAR(sustain.noise.standard_error(mean.value, 1) / (2 * mean.level), scatter,
              0.25 * scatter);
  EXPECT_GT(sustain.noise.deviation, scatter);
  EXPECT_LT(sustain.noise.deviation, 2 * scatter);
}

TEST(GradedRuns, CoverEveryPointAndAreFinestAtBothEnds) {
  for (const Frame count : {1, 2, 19, 1000, 1'000'000}) {
    const std::vector<FrameRange> runs = measure::graded_runs({7, 7 + count});
    Frame covered = 7;
    for (const FrameRange run : runs) EXPECT_EQ(run.begin, std::exchange(covered, run.end));
    EXPECT_EQ(covered, 7 + count);
    EXPECT_EQ(runs.front().size() + runs.back().size(), 2U);
    EXPECT_LT(runs.size(), 50U);
  }
}

}  // namespace
}  // namespace adsr::test
