#include <gtest/gtest.h>

#include <iostream>

#include "tests/oracle/random_cases.h"
#include "tests/support/against.h"

namespace adsr::test {
namespace {

// ADSR_CASES sets how many cases each test runs, and ADSR_SEED the seed of the first.
const std::uint64_t kFirstSeed = setting("ADSR_SEED", 1);

// A signal that is refused has not passed. The search for a cause takes time, but may come upon
// gates under which the signal passes after all.
Trial trial_of(const oracle::Case& drawn, const oracle::Patch& played, bool explains = false) {
  const oracle::Recording& recording = drawn.recording;
  const std::vector<double> levels = levels_of({played, drawn.gates}, recording);
  const Signal signal{record(levels, recording), recording.rate, 0,
                      record_others(levels, recording)};
  try {
    return check_signal(signal, drawn.patch.json(),
                        drawn.hides_gates ? std::vector<Gate>() : gates_from(drawn.gates),
                        {.block = recording.block, .explains = explains})
        .trials.at(0);
  } catch (const InputError&) {
    return {.label = "refused", .fault = Fault{}};
  }
}

// Returns whether it fails.
bool expect_no_silent_pass(std::uint64_t seed, bool has_polynomials = false) {
  oracle::Case drawn = oracle::coarse_case(seed);
  if (has_polynomials) drawn = with_polynomials(drawn);
  std::string name;
  const Trial trial = trial_of(drawn, far_off_patch(drawn, name));
  const bool is_named =
      std::ranges::count(trial.unjudged, name, &evidence::UnjudgedSetting::stage) > 0;
  EXPECT_TRUE(!trial.ok() || (is_named && !shows_every_setting(drawn)))
      << "seed " << seed << ": " << name << ", with " << trial.unjudged.size() << " unjudged\n"
      << drawn.describe();
  return !trial.ok();
}

TEST(SettingsProperties, APolynomialStageHidesNoSetting) {
  for (std::uint64_t i = 0; i < setting("ADSR_CASES", 50); ++i)
    expect_no_silent_pass(kFirstSeed + i, true);
}

TEST(SettingsProperties, AStageOfFewSamplesHidesNoSetting) {
  for (const std::uint64_t seed : {
           705705U,   // A sustain whose peak lies between two samples.
           707358U,   // A release that is shorter than a block, and has one block in it.
           707900U,   // An attack of a twelfth of a sample, with a sample in it.
           904842U,   // A release of two blocks, whose clearest note is fitted badly.
           1001325U,  // A sustain under a long decay, whose attack hides the peak.
           702603U,   // A decay of two blocks.
       }) {
    expect_no_silent_pass(seed);
  }
}

TEST(SettingsProperties, NoSettingThatIsFarOffPassesInSilence) {
  const std::uint64_t cases = setting("ADSR_CASES", 60);
  std::uint64_t failed = 0;
  for (std::uint64_t seed = kFirstSeed; seed < kFirstSeed + cases; ++seed)
    failed += expect_no_silent_pass(seed) ? 1 : 0;
  std::cout << failed << " of " << cases << " failed\n";
  EXPECT_GT(failed, cases / 2);
}

TEST(SettingsProperties, RareRightSignalsPass) {
  for (const std::uint64_t seed : {
           835U,     // A legato note holds the gate at the end of a scene.
           1299U,    // A short log whose noise shows only in its silences.
           3105U,    // A note-on needs the points on both sides of it in one trace.
           2099U,    // A note-off in a coarse log that only the other guesses find.
           9239U,    // Noise looks like a jump where the shapes of two stages cross.
           3894U,    // A decay without any fall could make up for the corner of a block.
           12304U,   // A peak of one block, whose note-on may lie in many places.
           13756U,   // An attack is taken for the note before, until both are fitted again.
           703586U,  // A short log whose noise turns only once at either end.
           706372U,  // A note in a coarse log whose gates take a second round of guesses.
           500287U,  // A release under noise that has no turn of its own.
       }) {
    const oracle::Case drawn = oracle::coarse_case(seed);
    EXPECT_TRUE(trial_of(drawn, drawn.patch).ok()) << seed;
  }
}

TEST(SettingsProperties, RightSignalsPassAndClearOnesAreJudgedWhole) {
  const std::uint64_t cases = setting("ADSR_CASES", 120);
  std::uint64_t clear = 0;
  for (std::uint64_t seed = kFirstSeed; seed < kFirstSeed + cases; ++seed) {
    const oracle::Case drawn = oracle::coarse_case(seed);
    const Trial trial = trial_of(drawn, drawn.patch, true);
    EXPECT_TRUE(trial.ok()) << "seed " << seed << " fails\n" << drawn.describe();
    if (!shows_every_setting(drawn)) continue;
    ++clear;
    EXPECT_TRUE(trial.unjudged.empty()) << "seed " << seed << " is unjudged\n" << drawn.describe();
  }
  std::cout << clear << " of " << cases << " show every setting\n";
  EXPECT_GT(clear, 0U);
}

}  // namespace
}  // namespace adsr::test
