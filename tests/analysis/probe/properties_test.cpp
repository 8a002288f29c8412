// ADSR_CASES sets how many cases each test runs, and ADSR_SEED the seed of the first.
#include <gtest/gtest.h>

#include <cmath>
#include <iostream>

#include "adsr/io/load.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/report/wording.h"
#include "tests/oracle/brute_force.h"
#include "tests/oracle/random_cases.h"
#include "tests/support/against.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

const std::uint64_t kFirstSeed = setting("ADSR_SEED", 1);

// A random patch and recording, under the gates of its probe.
struct Take {
  explicit Take(std::uint64_t seed)
      : drawn(oracle::random_case(seed)),
        made(probe::probe_score(load_bytes("{" + drawn.patch.json() + "}", "p.json", {}).score,
                                Role::amplitude)) {
    drawn.gates.clear();
    drawn.hides_gates = false;
    for (const Gate& gate : made.probe.gates())
      drawn.gates.push_back({gate.start.count(), gate.duration.count()});
    drawn.recording.tail += 0.05;
  }

  // As a synth plays them: each event on the next frame, or the next block.
  [[nodiscard]] std::vector<oracle::Gate> rounded_gates() const {
    const oracle::Recording& recording = drawn.recording;
    const double step = recording.block / recording.rate;
    const auto rounded = [&](double time) {
      return std::ceil((time + recording.lead) / step - 1e-6) * step - recording.lead;
    };
    std::vector<oracle::Gate> gates = drawn.gates;
    for (oracle::Gate& gate : gates)
      gate = {rounded(gate.start), rounded(gate.start + gate.duration) - rounded(gate.start)};
    return gates;
  }

  [[nodiscard]] Verdict check(const std::vector<double>& levels, bool explains = true) const {
    try {
      return verify_against(
                 made.score, {record(levels, drawn.recording), drawn.recording.rate},
                 {.block = drawn.recording.block, .explains = explains, .probe = made.probe})
          .verdict;
    } catch (const InputError& error) {
      return {.input = "", .error = error.what()};
    }
  }

  oracle::Case drawn;
  probe::ProbeScore made;
};

TEST(ProbeProperties, EveryCaseIsOnTicksAndBeginsFromSilence) {
  for (std::uint64_t i = 0; i < setting("ADSR_CASES", 100); ++i) {
    const Take take(kFirstSeed + i);
    const oracle::Synth synth(take.drawn.patch, take.drawn.gates);
    double last_off = 0;
    for (const probe::ProbeCase& each : take.made.probe.cases) {
      EXPECT_EQ(synth.stretch_at(each.gates.front().start.count() - 0.049).name, "idle")
          << each.label << take.drawn.describe();
      EXPECT_EQ(each.gates.size(), each.topic == probe::Topic::retrigger ? 2U : 1U);
      for (const Gate& gate : each.gates) {
        for (const Seconds time : {gate.start, gate.duration})
          EXPECT_NEAR(std::remainder(time.count() * 1920, 1), 0, 1e-9);
        EXPECT_GT(gate.start.count(), last_off + 1e-4);
        last_off = (gate.start + gate.duration).count();
      }
      const Gate& last = each.gates.back();
      if (each.topic == probe::Topic::retrigger) {
        EXPECT_EQ(synth.stretch_at(last.start.count() - 1e-6).name, "release");
      } else if (each.label.starts_with("released in ")) {
        EXPECT_EQ("released in " + synth.stretch_at(last_off - 1e-6).name, each.label);
      }
    }
  }
}

void expect_pass(std::uint64_t seed) {
  const Take take(seed);
  const Verdict verdict =
      take.check(levels_of({take.drawn.patch, take.rounded_gates()}, take.drawn.recording), false);
  EXPECT_TRUE(verdict.ok()) << "seed " << seed << ": " << first_problem(verdict) << "\n"
                            << take.drawn.describe();
}

TEST(ProbeProperties, NoRightSynthFails) {
  for (std::uint64_t i = 0; i < setting("ADSR_CASES", 30); ++i) expect_pass(kFirstSeed + i);
}

TEST(ProbeProperties, ASlipIsFoundOnEitherSideOfACorner) {
  expect_pass(5087);
}

TEST(ProbeProperties, ASlipIsFoundThatOnlyTheToleranceAllows) {
  expect_pass(5299);
}

TEST(ProbeProperties, AnOffsetUnderAVeryShortNoteIsNoSlowSwing) {
  expect_pass(50);
  expect_pass(250);
}

TEST(ProbeProperties, ThePaceOfShortNotesIsNoPitch) {
  expect_pass(264);
}

TEST(ProbeProperties, AnotherHabitFailsOrIsSaidToLookTheSame) {
  std::uint64_t failed = 0;
  std::uint64_t named = 0;
  for (std::uint64_t i = 0; i < setting("ADSR_CASES", 20); ++i) {
    const Take take(kFirstSeed + i);
    oracle::Patch patch = take.drawn.patch;
    const bool is_of_retrigger = i % 2 == 0;
    // Without a slope to leave or to climb, the habit makes no difference.
    if (patch.attack.time == 0 || patch.release.time == 0) continue;
    patch.restarts_from_zero ^= is_of_retrigger;
    const auto bug = is_of_retrigger ? oracle::Bug::none : oracle::Bug::releases_from_sustain;
    const Verdict verdict =
        take.check(levels_of({patch, take.rounded_gates(), bug}, take.drawn.recording), false);
    const Habits habits = verdict.habits.value_or(Habits{});
    const bool is_named =
        is_of_retrigger
            ? holds(habit_text(habits.retrigger), patch.restarts_from_zero ? "zero" : "level")
            : holds(habit_text(habits.early_release), "starts from the sustain level");
    failed += verdict.ok() ? 0 : 1;
    named += !verdict.ok() && is_named ? 1 : 0;
    EXPECT_TRUE(is_named || !verdict.ok()) << "seed " << kFirstSeed + i << "\n"
                                           << take.drawn.describe();
  }
  std::cout << named << " were named of " << failed << " that failed\n";
  EXPECT_GT(failed, setting("ADSR_CASES", 20) / 2);
  EXPECT_GE(10 * named, 9 * failed);
}

// A release that cuts a stage begins from whatever level that had within its tolerance. The search
// knows only the exact one, so it gets each such release at that height.
std::vector<double> with_releases_to_scale(std::vector<double> levels, const oracle::Synth& synth,
                                           const oracle::Recording& recording) {
  const auto frame_at = [&](double time) {
    return std::min(static_cast<std::size_t>((time + recording.lead) * recording.rate),
                    levels.size() - 1);
  };
  for (const oracle::Stretch& stretch : synth.stretches()) {
    if (stretch.name != "release" || (&stretch)[-1].name == "sustain") continue;
    const std::size_t first = frame_at(stretch.begin) + 1;
    const std::size_t end = frame_at(stretch.end);
    double found = 0;
    double wanted = 0;
    for (std::size_t i = first; i < end; ++i) {
      found += levels[i];
      wanted += synth.at(static_cast<double>(i) / recording.rate - recording.lead);
    }
    for (std::size_t i = first; i < end && found > 0; ++i) levels[i] *= wanted / found;
  }
  return levels;
}

TEST(ProbeProperties, NoSignalOutsideTheTolerancesPasses) {
  std::uint64_t passed = 0;
  for (std::uint64_t i = 0; i < setting("ADSR_CASES", 20); ++i) {
    Take take(kFirstSeed + i);
    std::string what;
    const std::vector<double> levels = faulty_levels(take.drawn, what);
    const Verdict verdict = take.check(levels, false);
    if (!verdict.ok()) continue;
    ++passed;
    const Alignment found = verdict.alignment.value_or(Alignment{});
    const double offset = found.starts_one_step_up ? -1 / verdict.rate : found.offset.count();
    // Under --block, a gate event has a block of its own.
    take.drawn.recording.block *= take.drawn.recording.block > 1 ? 2 : 1;
    const oracle::Synth synth(take.drawn.patch, take.drawn.gates);
    const oracle::Recording& recording = take.drawn.recording;
    EXPECT_TRUE(is_within_tolerances(levels, synth, recording, offset) ||
                is_within_tolerances(with_releases_to_scale(levels, synth, recording), synth,
                                     recording, offset))
        << "seed " << kFirstSeed + i << ": " << what << "\n"
        << take.drawn.describe();
  }
  std::cout << passed << " changed signals passed\n";
  EXPECT_GT(passed, 0U);
}

}  // namespace
}  // namespace adsr::test
