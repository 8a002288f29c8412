// Each of these notes, which the oracle plays, is read wrongly without the step that it is named
// for.
#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/identify/analyze.h"
#include "tests/oracle/random_cases.h"

namespace adsr::test {
namespace {

struct Held {
  const char* step;
  std::uint64_t seed;  ///< Of a coarse case if it is odd.
};

// Every note is trusted, and each setting that it shows is the one that was played.
void expect_true_settings(const oracle::Case& drawn) {
  const oracle::Recording& made = drawn.recording;
  const oracle::Patch& patch = drawn.patch;
  const std::vector<double> levels = levels_of({patch, drawn.gates}, made);
  const Analysis analysis =
      analyze({record(levels, made), made.rate, 0, record_others(levels, made)});
  const double resolution =
      made.carrier == oracle::Carrier::none ? made.block / made.rate : 1 / made.hertz;
  ASSERT_EQ(analysis.notes.size(), drawn.gates.size() - (patch.is_legato ? 1 : 0));
  for (const NoteFinding& note : analysis.notes) {
    EXPECT_FALSE(note.is_poor_fit);
    const auto expect_time = [&](std::string_view stage, Seconds found, double played) {
      if (!note.shows(stage)) return;
      EXPECT_NEAR(found.count(), played, 0.05 * played + 2 * resolution) << stage;
    };
    if (!note.retrigger) expect_time("attack", note.settings.attack, patch.attack.time);
    expect_time("decay", note.settings.decay, patch.decay.time);
    expect_time("release", note.settings.release, patch.release.time);
    if (!note.shows("sustain")) continue;
    EXPECT_NEAR(std::pow(note.settings.sustain, note.power), std::pow(patch.sustain, patch.power),
                0.02);
  }
}

class Forms : public testing::TestWithParam<Held> {};

TEST_P(Forms, TheSettingsAreFound) {
  const std::uint64_t seed = GetParam().seed;
  expect_true_settings(seed % 2 == 1 ? oracle::coarse_case(seed) : oracle::random_case(seed));
}

INSTANTIATE_TEST_SUITE_P(
    Step, Forms,
    testing::Values(
        Held{"AHoldIsTried", 9}, Held{"ADecayIsTriedAsCutOff", 238},
        Held{"ADecayIsTriedDownToSilence", 223}, Held{"AHighSustainIsTriedAsAHold", 467},
        Held{"AnEarlyPlateauIsTried", 967}, Held{"APowerIsTriedWithBentFalls", 120},
        Held{"TheReleaseSuggestsThePowerOfAShortAttack", 98}, Held{"ANoteOffNeedsACorner", 623},
        Held{"ASimplerFormIsTriedLast", 20}, Held{"ASteepAttackIsNamedAsAOnePole", 332},
        Held{"ASlowRiseIsWeighedByItsLevel", 91}, Held{"TheNearestFormWinsWhereNoneFits", 240},
        Held{"ASteepGuessKeepsItsTimeConstant", 32}, Held{"AGuessLengthensACutRelease", 670},
        Held{"EachKindOfRetriggerIsGuessed", 27}, Held{"RoundedSamplesHaveABias", 62},
        Held{"ADropToZeroForANewNoteIsNoRelease", 346},
        Held{"SilenceIsAssumedBeforeAFaintFirstSample", 266}),
    [](const auto& each) { return each.param.step; });

}  // namespace
}  // namespace adsr::test
