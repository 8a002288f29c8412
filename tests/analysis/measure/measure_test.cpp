#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/measure/repair.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/patches.h"

namespace adsr::test {
namespace {

TEST(NoiseFloor, IsThatOfAllChannels) {
  const Signal tone = on_tone(one_note(usual_settings()), Wave::sine, 440);
  Signal stereo = with_noise(tone, 0.01);
  stereo.other_channels = {with_noise(tone, 0.02, 2).samples};
  const double floor =
      least_floor(stereo, measure::Follower(stereo, SignalKind::audio).overview(), true);
  EXPECT_NEAR(floor, 0.01 * 0.01 + 0.02 * 0.02, 1e-4);
}

TEST(ControlNoise, ShowsInAShortLogAndNotInACleanOne) {
  const Signal log =
      control_signal(make_envelope(usual_settings({-4})), gates_of({{0.1, 0.3}}), 60);
  EXPECT_EQ(measure::least_control_noise(log.samples), 0);
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const double found = measure::least_control_noise(with_noise(log, 0.002, seed).samples);
    EXPECT_GT(found, 0.001) << seed;
    EXPECT_LT(found, 0.012) << seed;
  }
}

TEST(ControlNoise, OneWithoutTrebleCountsByWhatIsLeftInAverages) {
  Signal signal = control_signal(make_envelope(usual_settings()), gates_of({{1, 0.5}}));
  const Signal white = with_noise(scaled(signal, 0), 0.002);
  for (std::size_t i = 2; i < signal.samples.size(); ++i)
    signal.samples[i] += (white.samples[i - 2] + 2 * white.samples[i - 1] + white.samples[i]) / 4;
  EXPECT_NEAR(measure::least_control_noise(signal.samples), 0.002, 0.0004);
}

TEST(AcCoupling, IsUndoneWithItsCorner) {
  const Signal note = one_note(usual_settings(), 0.5);
  for (const double hertz : {0.1, 2.0, 10.0}) {
    const auto found = measure::undo_ac_coupling(high_passed(note, hertz));
    ASSERT_TRUE(found) << hertz;
    EXPECT_NEAR(found->corner_hertz, hertz, 0.01 * hertz);
    for (std::size_t i = 0; i < note.samples.size(); ++i)
      ASSERT_NEAR(found->signal.samples[i], note.samples[i], 0.01) << hertz << " at " << i;
  }
}

TEST(AcCoupling, IsNotSeenInARestLevelUnderZero) {
  const Signal note = one_note(usual_settings(), 0.5);
  EXPECT_FALSE(measure::undo_ac_coupling(note));
  EXPECT_FALSE(measure::undo_ac_coupling(with_noise(note, 0.01)));
  EXPECT_FALSE(measure::undo_ac_coupling(scaled(note, 10, -5)));
}

}  // namespace
}  // namespace adsr::test
