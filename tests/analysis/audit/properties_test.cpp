// ADSR_CASES sets how many cases each test runs, and ADSR_SEED the seed of the first.
#include <gtest/gtest.h>

#include <iostream>
#include <tuple>

#include "tests/support/against.h"
#include "tests/support/audit.h"

namespace adsr::test {
namespace {

using oracle::Plugin;
using Bug = oracle::PluginBug;

const std::uint64_t kFirstSeed = setting("ADSR_SEED", 1);

// Every fourth synth is behind a host that cannot be told a block size.
audit::Setups setups_for(std::uint64_t seed) {
  return {{48000, 44100, 96000}, seed % 4 == 0 ? std::vector<int>() : std::vector{64, 95, 512}};
}

TEST(AuditProperties, ARightSynthHasNoFinding) {
  const std::uint64_t cases = setting("ADSR_CASES", 16);
  std::uint64_t with_voices = 0;
  for (std::uint64_t seed = kFirstSeed; seed < kFirstSeed + cases; ++seed) {
    const Plugin plugin = oracle::random_plugin(seed);
    const audit::Audit audit = audit_of(plugin, setups_for(seed));
    SCOPED_TRACE(testing::Message() << "seed " << seed << ": " << plugin.describe());
    EXPECT_EQ(rules_in(audit), "") << texts_in(audit);
    if (audit.voices == audit::Voices::unknown) continue;
    ++with_voices;
    EXPECT_EQ(name_of(audit.voices),
              plugin.retrigger == Plugin::Retrigger::new_voice ? "poly" : "mono");
  }
  std::cout << "the voices of " << with_voices << " of " << cases << " were told\n";
  EXPECT_GE(with_voices, cases / 2);
}

// A retrigger gives new phases to two oscillators that beat, or to a narrow pulse.
TEST(AuditProperties, NewPhasesAreNoClickAndNoSilence) {
  for (const auto& [seed, rate, block] : {std::tuple{500131U, 44100, 64},
                                          {500262U, 96000, 64},
                                          {500539U, 48000, 512},
                                          {700165U, 44100, 64},
                                          {700178U, 44100, 64},
                                          {800015U, 48000, 64}})
    EXPECT_EQ(rules_in(audit_of(oracle::random_plugin(seed), {{rate}, {block}})), "") << seed;
}

TEST(AuditProperties, AShortReleaseOfANarrowPulseIsNoClick) {
  for (const auto& [seed, rate] : {std::pair{700147U, 48000}, {800073U, 44100}, {800238U, 96000}})
    EXPECT_EQ(rules_in(audit_of(oracle::random_plugin(seed), {{rate}, {64}})), "") << seed;
}

TEST(AuditProperties, ATailUnderTheNoiseDoesNotHideAClick) {
  EXPECT_EQ(
      rules_in(audit_of(random_plugin(605000, Bug::restarts_from_note_off_level), {{48000}, {64}})),
      "click");
}

struct Planted {
  const char* name;
  Bug bug;
  const char* rule;
};

void PrintTo(const Planted& planted,
             std::ostream* out) {  // NOLINT: GoogleTest looks for this name.
  *out << planted.name;
}

class PlantedBugs : public testing::TestWithParam<Planted> {};

TEST_P(PlantedBugs, AreNamedByTheirRuleAlone) {
  const auto first = kFirstSeed + 1000 * static_cast<std::uint64_t>(GetParam().bug);
  for (std::uint64_t seed = first; seed < first + setting("ADSR_CASES", 1); ++seed) {
    const Plugin plugin = random_plugin(seed, GetParam().bug);
    const audit::Audit audit = audit_of(plugin);
    EXPECT_EQ(rules_in(audit), GetParam().rule)
        << "seed " << seed << ": " << plugin.describe() << "\n"
        << texts_in(audit);
  }
}

INSTANTIATE_TEST_SUITE_P(
    AuditProperties, PlantedBugs,
    testing::Values(
        Planted{"CutsAtNoteOff", Bug::cuts_at_note_off, "click"},
        Planted{"ReleasesFromSustain", Bug::releases_from_sustain, "click"},
        Planted{"CutsReleaseShort", Bug::cuts_release_short, "click"},
        Planted{"RestartsFromZero", Bug::restarts_from_zero, "click"},
        Planted{"RestartsFromNoteOffLevel", Bug::restarts_from_note_off_level, "click"},
        Planted{"NeverReleases", Bug::never_releases, "stuck-note"},
        Planted{"MissesNoteOffInAttack", Bug::misses_note_off_in_attack, "stuck-note"},
        Planted{"MissesNoteOffInSameBlock", Bug::misses_note_off_in_same_block, "stuck-note"},
        Planted{"LeavesResidue", Bug::leaves_residue, "stuck-note"},
        Planted{"RunsOutOfVoices", Bug::runs_out_of_voices, "silent"},
        Planted{"IgnoresNoteInRelease", Bug::ignores_note_in_release, "silent"},
        Planted{"Assumes44100Hertz", Bug::assumes_44100_hertz, "rate-dependent"},
        Planted{"DecaysAsAt44100Hertz", Bug::decays_as_at_44100_hertz, "rate-dependent"},
        Planted{"AssumesBlocksOf64", Bug::assumes_blocks_of_64, "block-dependent"},
        Planted{"DropsRestOfBlock", Bug::drops_rest_of_block, "block-dependent"}));

}  // namespace
}  // namespace adsr::test
