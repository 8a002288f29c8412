#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "adsr/analysis/verify/gated_envelope.h"
#include "adsr/envelope/lengths.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

// With attack 0.1, decay 0.2, sustain 0.5 and release 0.3, from each program's own formulas.
struct Row {
  const char* name;
  double in_attack;      // At 0.05 s.
  double in_decay;       // 10 ms after the peak.
  double in_release;     // 0.1 s after a gate of 4 s.
  double early_release;  // 0.1 s after a gate of 0.05 s.
  double retriggered;    // 0.05 s after a note-on at 4.1 s.
};

const std::vector<Row> kRows{
    {"bbx", 0.5000000, 0.9750000, 0.3333333, 0.3333333, 0.5000000},
    {"chuck", 0.5000000, 0.9750000, 0.3333333, 0.3333333, 0.8333333},
    {"csound-madsr", 0.5000000, 0.9750000, 0.3333333, 0.3333333, 0.6666667},
    {"csound-mxadsr", 0.0305386, 0.9659363, 0.0629961, 0.0097701, 0.0305386},
    {"daisysp", 0.9095012, 0.9756147, 0.3554310, 0.6488514, 0.9448679},
    {"earlevel", 0.6755002, 0.8154402, 0.0231118, 0.0312575, 0.6866028},
    {"elementary", 0.9684127, 0.8532269, 0.0499626, 0.0967688, 0.9699909},
    {"faust-adsr", 0.5000000, 0.9750000, 0.3333333, 0.3333333, 0.5000000},
    {"faust-adsre", 0.9684127, 0.8532269, 0.0499626, 0.0967688, 0.9699909},
    {"fluidsynth", 0.5000000, 0.5754517, 0.0129143, 0.0125611, 0.5064571},
    {"juce", 0.5000000, 0.9750000, 0.3333333, 0.3333333, 0.8333333},
    {"liquidsfz", 0.5000000, 0.8538092, 0.0495333, 0.0495333, 0.5247667},
    {"sfizz", 0.5000000, 0.6376282, 0.0248935, 0.0248935, 0.5124468},
    {"soundfont", 0.5000000, 0.5623413, 0.0107722, 0.0107722, 0.5053861},
    {"stk", 0.5000000, 0.9750000, 0.3333333, 0.3333333, 0.8333333},
    {"supercollider", 0.8807971, 0.9076744, 0.1249289, 0.2200740, 0.8956890},
    {"tonejs", 0.5000000, 0.8739063, 0.0663642, 0.0663642, 0.5663642},
    {"vcv", 0.4721632, 0.9756147, 0.3582657, 0.3383197, 0.6894623},
};

Adsr usual(Dialect like) {
  return {.attack = 0.1s, .decay = 0.2s, .sustain = 0.5, .release = 0.3s, .like = like};
}

double level_at(const Adsr& settings, const std::vector<Gate>& gates, double time) {
  return timeline_of(make_envelope(settings), gates)
      .stretch_at(Seconds(time))
      .output_at(Seconds(time));
}

TEST(Dialects, EachHasItsProgramsLevels) {
  ASSERT_EQ(kRows.size(), Dialect::all().size());
  for (const Row& row : kRows) {
    SCOPED_TRACE(row.name);
    const Adsr settings = usual(Dialect(row.name));
    double peak = 0;
    const Envelope envelope = make_envelope(settings);
    const std::vector<Seconds> lengths = lengths_of(envelope.stages);
    for (std::size_t i = 0; envelope.stages[i].name == "attack"; ++i) peak += lengths[i].count();
    EXPECT_NEAR(level_at(settings, {{0s, 4s}}, 0.05), row.in_attack, 1e-6);
    EXPECT_NEAR(level_at(settings, {{0s, 4s}}, peak + 0.01), row.in_decay, 1e-6);
    EXPECT_NEAR(level_at(settings, {{0s, 4s}}, 4.1), row.in_release, 1e-6);
    EXPECT_NEAR(level_at(settings, {{0s, 0.05s}}, 0.15), row.early_release, 1e-6);
    EXPECT_NEAR(level_at(settings, {{0s, 4s}, {4.1s, 1s}}, 4.15), row.retriggered, 1e-6);
  }
}

TEST(Dialects, ZeroTimesAndEitherEndOfTheSustainGiveASoundCurve) {
  for (const Dialect like : Dialect::all()) {
    for (int edges = 0; edges < 24; ++edges) {
      const auto time = [edges](int bit) { return (edges >> bit & 1) != 0 ? 0s : 0.01s; };
      const int halves = edges / 8;
      const Adsr settings{.attack = time(0),
                          .decay = time(1),
                          .sustain = halves / 2.0,
                          .release = time(2),
                          .like = like};
      SCOPED_TRACE(std::string(like.name()) + " " + std::to_string(edges));
      const auto table = std::make_shared<StageTable>(make_envelope(settings));
      const std::vector<Gate> gates{{0s, 0.3s}};
      EXPECT_TRUE(GatedEnvelope(table, gates, Role::amplitude).check(SampleRate(8000)).ok());
      const Samples samples = envelope_samples(table->envelope(), gates, 8000);
      ASSERT_GE(samples.size(), 2400);
      EXPECT_LT(samples.size(), 4000);
      EXPECT_TRUE(std::ranges::all_of(samples, [](float each) { return each >= 0 && each <= 1; }));
      EXPECT_NEAR(samples[2399], settings.sustain, 0.015);
      if (settings.decay > 0s) {
        EXPECT_GT(std::ranges::max(samples), 0.85);
      }
    }
  }
}

TEST(Dialects, WarnOnlyWhereTheProgramMisbehavesOrClamps) {
  const auto warned = [](Adsr settings) {
    std::string names;
    for (const Dialect like : Dialect::all()) {
      settings.like = like;
      if (!dialect_warnings(settings).empty()) names += std::string(like.name()) + " ";
    }
    return names;
  };
  EXPECT_EQ(warned({}), "");
  EXPECT_EQ(warned({.sustain = 1}), "");
  EXPECT_EQ(warned({.attack = 0s}), "csound-madsr csound-mxadsr elementary stk ");
  EXPECT_EQ(warned({.decay = 0s}), "stk tonejs ");
  EXPECT_EQ(warned({.sustain = 0}), "csound-mxadsr ");
  EXPECT_EQ(warned({.release = 0s}), "stk tonejs ");
  EXPECT_EQ(warned({.release = 2ms}), "fluidsynth sfizz ");
  EXPECT_EQ(warned({.release = 20s}), "bbx vcv ");
}

TEST(Dialects, KeepTheirProgramsLimitsAndNotOurs) {
  const auto release_of = [](const char* name, Seconds time) {
    return length_of(make_envelope({.release = time, .like = Dialect(name)}).release_stages, 1)
        .count();
  };
  EXPECT_EQ(release_of("juce", 20s), 20);
  EXPECT_EQ(release_of("juce", 0s), 0);
  EXPECT_EQ(release_of("bbx", 20s), 10);
  EXPECT_EQ(release_of("bbx", 0s), 0.001);
  EXPECT_EQ(release_of("sfizz", 1ms), release_of("sfizz", 6ms));
  EXPECT_EQ(release_of("sfizz", 0s), 0.05);
}

TEST(Dialects, ADecayToASustainOf0FollowsItsOwnLaw) {
  Adsr settings = usual(Dialect("daisysp"));
  settings.sustain = 0;
  EXPECT_NEAR(level_at(settings, {{0s, 4s}}, 0.3), 1.01 * std::exp(-1) - 0.01, 1e-9);
  EXPECT_EQ(level_at(settings, {{0s, 4s}}, 1.1), 0);
  settings.like = Dialect("sfizz");
  EXPECT_NEAR(level_at(settings, {{0s, 4s}}, 0.3), std::exp(-9), 1e-9);
}

TEST(Dialects, DelayAndHoldStandRoundTheAttack) {
  std::string names;
  const Envelope envelope = make_envelope({.delay = 1s, .hold = 1s, .like = Dialect("tonejs")});
  for (const Stage& stage : envelope.stages) names += stage.name + " ";
  EXPECT_EQ(names, "delay attack hold decay decay ");
}

TEST(Dialects, TheLibraryRefusesWhatHasNoMeaning) {
  EXPECT_THROW(Dialect("juice"), InputError);
  EXPECT_THROW(make_envelope({.decay_curve = {-4}, .like = Dialect("juce")}), InputError);
  EXPECT_THROW(make_envelope({.attack = -1s, .like = Dialect("vcv")}), InputError);
  EXPECT_THROW(make_envelope({.sustain = NAN, .like = Dialect("vcv")}), InputError);
}

}  // namespace
}  // namespace adsr::test
