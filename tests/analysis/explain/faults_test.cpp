// Each fault that --against names is placed within 5 ms, in the right stage, with its cause.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/support/against.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using oracle::Bug;
using oracle::Patch;
using Gates = std::vector<oracle::Gate>;
using Levels = std::vector<double>;

const Gates kHeld{{0, 0.5}};

// The first is for the gates alone, so that they can be found.
const Gates kReleasedInDecay{{0, 0.5}, {1.2, 0.13}};
const Gates kReleasedInAttack{{0, 0.5}, {1.2, 0.03}};
const Gates kRetriggered{{0, 0.5}, {0.53, 0.5}};

struct Setup {
  const char* name;
  double bend;
  bool hides_gates;
  oracle::Recording recording;
};

// NOLINTNEXTLINE(readability-identifier-naming): GoogleTest looks for this name.
void PrintTo(const Setup& setup, std::ostream* out) {
  *out << setup.name;
}

class Faults : public testing::TestWithParam<Setup> {
 protected:
  [[nodiscard]] static const oracle::Recording& recording() { return GetParam().recording; }

  [[nodiscard]] static Patch patch() {
    Patch patch;
    patch.attack.bend = patch.decay.bend = patch.release.bend = GetParam().bend;
    return patch;
  }

  // As long as the right signal, and half a second more.
  [[nodiscard]] static Levels played(const Patch& own, const Gates& gates, Bug bug = Bug::none) {
    const oracle::Synth synth(own, gates, bug);
    const double seconds = recording().lead + oracle::Synth(patch(), gates).end() + 0.5;
    Levels levels(static_cast<std::size_t>(seconds * recording().rate));
    for (std::size_t i = 0; i < levels.size(); ++i) levels[i] = synth.at(time_of(i));
    return levels;
  }

  [[nodiscard]] static double time_of(std::size_t frame) {
    return static_cast<double>(frame) / recording().rate - recording().lead;
  }

  [[nodiscard]] static std::size_t frame_at(double time) {
    return static_cast<std::size_t>((time + recording().lead) * recording().rate);
  }

  // When the levels first differ from the right ones by more than the tolerance.
  [[nodiscard]] static double departure(const Levels& levels, const Gates& gates) {
    const oracle::Synth right(patch(), gates);
    std::size_t frame = 0;
    while (std::abs(levels.at(frame) - right.at(time_of(frame))) <= 0.001) ++frame;
    return time_of(frame);
  }

  [[nodiscard]] static Verdict verdict_on(const Levels& levels, const Gates& gates,
                                          const AgainstOptions& options = {}) {
    return check_signal({record(levels, recording()), recording().rate}, patch().json(),
                        GetParam().hides_gates ? std::vector<Gate>() : gates_from(gates), options);
  }

  static void expect_fault(const Levels& levels, const Gates& gates, std::string_view stage,
                           std::string_view cause, std::optional<double> time = {}) {
    const Verdict verdict = verdict_on(levels, gates);
    const WordedFault fault = fault_of(verdict);
    EXPECT_FALSE(verdict.ok());
    EXPECT_TRUE(holds(fault.cause, cause));
    EXPECT_EQ(fault.stage, stage) << fault.cause;
    EXPECT_NEAR(fault.at.count() - recording().lead, time.value_or(departure(levels, gates)), 0.005)
        << fault.cause;
  }
};

TEST_P(Faults, ARightSignalHasNone) {
  for (const Gates& gates : {kHeld, kReleasedInDecay, kReleasedInAttack, kRetriggered}) {
    const Verdict verdict = verdict_on(played(patch(), gates), gates);
    EXPECT_TRUE(verdict.ok()) << fault_of(verdict).cause;
  }
}

TEST_P(Faults, TheNoteNeverReleases) {
  const Levels levels = played(patch(), kHeld, Bug::never_releases);
  // Without a gate to go by, all is right until the signal ends.
  if (GetParam().hides_gates) {
    expect_fault(levels, kHeld, "sustain", "the note never releases", time_of(levels.size()));
  } else {
    expect_fault(levels, kHeld, "release", "the note never releases");
  }
}

TEST_P(Faults, TheReleaseStartsFromTheSustainLevel) {
  for (const Gates& gates : {kReleasedInDecay, kReleasedInAttack}) {
    expect_fault(played(patch(), gates, Bug::releases_from_sustain), gates, "release",
                 "the release starts from the sustain level");
  }
}

TEST_P(Faults, TheReleaseKeepsItsSlope) {
  for (const Gates& gates : {kReleasedInDecay, kReleasedInAttack}) {
    expect_fault(played(patch(), gates, Bug::keeps_release_slope), gates, "release",
                 "the release keeps its slope");
  }
}

TEST_P(Faults, ARetriggerStartsFromZero) {
  Patch own = patch();
  own.restarts_from_zero = true;
  expect_fault(played(own, kRetriggered), kRetriggered, "attack", "a retrigger starts from 0");
}

TEST_P(Faults, AStageIsTooLongOrTooShort) {
  for (const double factor : {0.5, 0.8, 1.25, 2.0}) {
    SCOPED_TRACE(factor);
    for (const auto& [name, ramp] :
         {std::pair{"decay", &Patch::decay}, std::pair{"release", &Patch::release}}) {
      Patch own = patch();
      (own.*ramp).time *= factor;
      expect_fault(played(own, kHeld), kHeld, name, factor > 1 ? "too long" : "too short");
    }
  }
}

TEST_P(Faults, AStageHasTheWrongShape) {
  for (const double change : {-2.0, 3.0}) {
    SCOPED_TRACE(change);
    for (const auto& [name, ramp] :
         {std::pair{"attack", &Patch::attack}, std::pair{"decay", &Patch::decay},
          std::pair{"release", &Patch::release}}) {
      Patch own = patch();
      (own.*ramp).bend += change;
      expect_fault(played(own, kHeld), kHeld, name, std::string(name) + " has the wrong shape");
    }
  }
}

TEST_P(Faults, AStageHasAShapeThatNoCurveGives) {
  const oracle::Synth right(patch(), kHeld);
  for (const oracle::Stretch& stage : right.stretches()) {
    if (stage.from == stage.to || stage.name == "sustain") continue;
    Levels levels = played(patch(), kHeld);
    for (std::size_t i = frame_at(stage.begin) + 1; i < frame_at(stage.end); ++i) {
      const double share = (time_of(i) - stage.begin) / stage.ramp.time;
      levels[i] = std::lerp(stage.from, stage.to, share * share * (3 - 2 * share));
    }
    // A note-off that is not given may be as late as the level stays at the sustain.
    const double leaves_sustain = departure(levels, {{0, 1}});
    const bool is_open = GetParam().hides_gates && stage.name == "release";
    expect_fault(levels, kHeld, stage.name, stage.name + " has the wrong shape",
                 is_open ? std::optional(leaves_sustain) : std::nullopt);
  }
}

TEST_P(Faults, TheAttackIsTooLongOrTooShort) {
  for (const double factor : {0.5, 0.8, 1.25, 2.0}) {
    SCOPED_TRACE(factor);
    Patch own = patch();
    own.attack.time *= factor;
    // Another gain keeps a straight attack right until the shorter of the two ends.
    const double shorter = std::min(own.attack.time, patch().attack.time);
    expect_fault(played(own, kHeld), kHeld, "attack", factor > 1 ? "too long" : "too short",
                 GetParam().bend == 0 ? std::optional(shorter) : std::nullopt);
  }
}

TEST_P(Faults, AClick) {
  for (const auto& [stage, time] :
       {std::pair{"attack", 0.04}, std::pair{"decay", 0.2}, std::pair{"sustain", 0.4},
        std::pair{"release", 0.55}, std::pair{"idle", 0.9}}) {
    for (const double size : {0.02, -0.3}) {
      SCOPED_TRACE(std::string(stage) + " " + std::to_string(size));
      Levels levels = played(patch(), kHeld);
      levels[frame_at(time)] += size;
      expect_fault(levels, kHeld, stage, "a click");
      EXPECT_EQ(fault_of(verdict_on(levels, kHeld)).cause, "a click");
    }
  }
}

TEST_P(Faults, AResidueAfterTheEnd) {
  Levels levels = played(patch(), kHeld);
  std::fill(levels.begin() + std::ptrdiff_t(frame_at(0.701)), levels.end(), 0.01);
  expect_fault(levels, kHeld, "idle", "a residue of 0.01 stays after the end");

  // A release that stalls leaves the equations before they end.
  for (std::size_t i = frame_at(0.5); i < levels.size(); ++i) levels[i] = std::max(levels[i], 0.05);
  expect_fault(levels, kHeld, "release", "a residue of 0.05 stays after the end");
}

TEST_P(Faults, TheLevelMovesOnceABlock) {
  const Levels smooth = played(patch(), kHeld);
  for (const std::size_t block : {32U, 100U}) {
    SCOPED_TRACE(block);
    Levels levels = smooth;
    for (std::size_t i = 0; i < levels.size(); ++i) levels[i] = smooth[i - i % block];
    expect_fault(levels, kHeld, "attack",
                 fmt::format("the level moves every {0} frames; try --block {0}", block));
    EXPECT_TRUE(verdict_on(levels, kHeld, {.block = Frame(block)}).ok());
  }
}

// A tone's tolerances are wider, so a level that drifts off leaves them later.
TEST(FaultsOnATone, HaveTheirCauseAndStageAndAJumpIsPlacedWithin5Ms) {
  const oracle::Recording tone{.rate = 16000,
                               .lead = 0.1,
                               .tail = 0.4,
                               .gain = 0.7,
                               .noise = 0.002,
                               .bits = 16,
                               .carrier = oracle::Carrier::saw,
                               .hertz = 500};
  const auto levels = [&](const Patch& own, const Gates& gates, Bug bug = Bug::none) {
    return levels_of({own, gates, bug}, tone);
  };
  Levels click = levels({}, kHeld);
  std::fill_n(click.begin() + 8000, 16, 0.9);
  Levels stuck = levels({}, {{0, 2}});
  stuck.resize(click.size());
  Levels residue = levels({}, kHeld);
  for (std::size_t i = 8000; i < residue.size(); ++i) residue[i] = std::max(residue[i], 0.1);
  struct Row {
    Levels levels;
    Gates gates;
    const char* stage;
    const char* cause;
    double begins;
    double latest;  // Seconds after that.
    bool needs_gates = false;
  };
  for (const Row& row : std::vector<Row>{
           {click, kHeld, "sustain", "a click", 0.4, 0.005},
           {levels({}, kReleasedInDecay, Bug::releases_from_sustain), kReleasedInDecay, "release",
            "starts from the sustain level", 1.33, 0.005},
           {levels({.restarts_from_zero = true}, kRetriggered), kRetriggered, "attack",
            "starts from 0", 0.53, 0.005},
           {stuck, kHeld, "release", "never releases", 0.5, 0.015, true},
           {residue, kHeld, "release", "a residue of 0.1 ", 0.66, 0.015},
           {levels({}, kReleasedInDecay, Bug::keeps_release_slope), kReleasedInDecay, "release",
            "keeps its slope", 1.33, 0.025},
           {levels({.decay{0.075}}, kHeld), kHeld, "decay", "too short", 0.1, 0.025},
           {levels({.release{0.4}}, kHeld), kHeld, "release", "too long", 0.5, 0.025}}) {
    for (const std::vector<Gate>& gates : {gates_from(row.gates), {}}) {
      if (gates.empty() && row.needs_gates) continue;
      const WordedFault fault =
          fault_of(check_signal({record(row.levels, tone), tone.rate}, Patch().json(), gates));
      SCOPED_TRACE(fault.cause + (gates.empty() ? ", found gates" : ""));
      EXPECT_TRUE(holds(fault.cause, row.cause));
      EXPECT_EQ(fault.stage, row.stage);
      EXPECT_GE(fault.at.count() - tone.lead, row.begins - 0.005);
      EXPECT_LE(fault.at.count() - tone.lead, row.begins + row.latest);
    }
  }
}

constexpr oracle::Recording kPlain{.rate = 48000};
constexpr oracle::Recording kInVolts{.rate = 44100, .lead = 0.1, .gain = -5, .rest = 5};
constexpr oracle::Recording kInAFile{.rate = 48000, .lead = 0.1, .gain = 0.8, .bits = 16};

INSTANTIATE_TEST_SUITE_P(OnAControlSignal, Faults,
                         testing::Values(Setup{"straight", 0, false, kPlain},
                                         Setup{"bent_in_volts", -3, false, kInVolts},
                                         Setup{"straight_without_gates", 0, true, kInAFile},
                                         Setup{"bent_without_gates", -3, true, kPlain}));

}  // namespace
}  // namespace adsr::test
