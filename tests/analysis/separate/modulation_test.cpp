// What `analyze` makes of tones whose level moves with more than their envelope.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "adsr/core/random.h"
#include "adsr/io/report/analysis_report.h"
#include "tests/support/patches.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Kind = Modulation::Kind;

Modulation modulation_of(const NoteFinding& note, Kind kind) {
  const auto found = std::ranges::find(note.modulations, kind, &Modulation::kind);
  EXPECT_NE(found, note.modulations.end()) << name_of(kind);
  return found == note.modulations.end() ? Modulation{} : *found;
}

testing::AssertionResult is_flagged_for(const NoteFinding& note, std::string_view reason) {
  if (!note.is_poor_fit) return testing::AssertionFailure() << "it is not flagged";
  return holds(testing::PrintToString(remark_texts(note)), reason);
}

TEST(Modulation, DetunedSawsAreOneNoteAtAnyPhase) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    const auto draw = [seed](std::uint64_t index) {
      return unit_interval(random_bits(seed, index));
    };
    const double cents = 7 + 20 * draw(0);
    std::vector<Saw> saws{{0, draw(1)}, {cents, draw(2)}};
    if (seed % 2 == 1) saws.push_back({-12 - 10 * draw(3), draw(4)});
    const Adsr wanted = usual_settings({seed % 4 < 2 ? 0.0 : -4.0});
    const NoteFinding note = only_note(on_saws(one_note(wanted), 220, saws));
    expect_recovered(note, wanted, 0.02);
    EXPECT_NEAR(note.start.count(), 0.1, 0.002);
    const double rate = modulation_of(note, Kind::beating).rate.value_or(0);
    if (saws.size() == 2) {
      EXPECT_NEAR(rate, 220 * (std::exp2(cents / 1200) - 1), 0.02);
    }
  }
}

TEST(Modulation, APlainToneHasNone) {
  for (const Wave wave : {Wave::sine, Wave::saw, Wave::square}) {
    const Signal tone = with_noise(on_tone(one_note(usual_settings({-4})), wave, 220), 0.002);
    EXPECT_TRUE(only_note(tone).modulations.empty());
  }
}

TEST(Modulation, ATremoloIsMeasuredAndTakenOut) {
  const Signal note = one_note(usual_settings(), 1.2);
  for (const Signal& carried :
       {note, on_tone(note, Wave::sine, 330), on_saws(note, 220, {{}, {15, 0.3}})}) {
    for (const double depth : {0.15, 0.6}) {
      SCOPED_TRACE(depth);
      const NoteFinding found = only_note(with_tremolo(carried, 5.5, depth, 1));
      expect_recovered(found, usual_settings(), 0.02);
      const Modulation tremolo = modulation_of(found, Kind::tremolo);
      EXPECT_NEAR(tremolo.rate.value_or(0), 5.5, 0.02);
      EXPECT_NEAR(tremolo.depth, depth, 0.01);
    }
  }
}

TEST(Modulation, ASlowTremoloOnAShortNoteIsRightOrFlagged) {
  Adsr wanted = usual_settings();
  wanted.attack = Seconds(0.026);
  for (int phase = 0; phase < 6; ++phase) {
    SCOPED_TRACE(phase);
    const Signal tone = on_saws(one_note(wanted, 0.68), 128);
    const NoteFinding note = only_note(with_tremolo(tone, 3, 0.25, phase));
    if (!note.is_poor_fit) expect_recovered(note, wanted, 0.05);
  }
}

TEST(Modulation, PanningLeavesThePowerOfAllChannels) {
  Signal left = on_saws(one_note(usual_settings()), 220);
  std::vector<float> right = left.samples;
  for (std::size_t i = 0; i < right.size(); ++i) {
    const double time = static_cast<double>(i) / left.rate;
    const double angle = std::numbers::pi / 4 * (1 + 0.9 * std::sin(6 * std::numbers::pi * time));
    left.samples[i] *= static_cast<float>(std::cos(angle));
    right[i] *= static_cast<float>(std::sin(angle));
  }
  left.other_channels.push_back(right);
  const NoteFinding note = only_note(left);
  expect_recovered(note, usual_settings(), 0.005);
  EXPECT_NEAR(modulation_of(note, Kind::panning).rate.value_or(0), 3, 0.2);
}

TEST(Modulation, AnEchoIsNoNote) {
  const Signal dry = on_saws(one_note(usual_settings(), 0.5), 233);
  Signal wet = dry;
  for (int repeat = 1; repeat < 9; ++repeat)
    wet = mixed(wet, dry, 0.25 * repeat, std::pow(0.4, repeat));
  const NoteFinding note = only_note(wet);
  expect_recovered(note, usual_settings(), 0.01);
  const Modulation echo = modulation_of(note, Kind::echo);
  EXPECT_NEAR(echo.rate.value_or(0), 4, 0.001);
  EXPECT_NEAR(echo.depth, 0.4, 0.01);
}

TEST(Modulation, ALateChannelIsMovedBack) {
  const Signal dry = on_saws(one_note(usual_settings()), 233);
  for (const double delay : {0.005, 0.022, 0.2}) {
    for (const bool is_first_late : {false, true}) {
      const Signal late = mixed({{}, dry.rate}, dry, delay, -0.7);
      Signal wide = dry;
      wide.samples.resize(late.samples.size());
      wide.other_channels.push_back(late.samples);
      if (is_first_late) wide.samples.swap(wide.other_channels.front());
      const NoteFinding note = only_note(wide);
      expect_recovered(note, usual_settings(), 0.005);
      EXPECT_NEAR(note.start.count(), 0.1, 0.001);
      EXPECT_NEAR(1 / modulation_of(note, Kind::echo).rate.value_or(0), delay, 1e-4);
      EXPECT_NEAR(modulation_of(note, Kind::echo).depth, 0.7, 0.001);
    }
  }
}

TEST(Modulation, AChannelInAnotherPhaseIsNotLate) {
  const Signal control = one_note(usual_settings());
  Signal wide = on_saws(control, 55);
  wide.other_channels.push_back(on_saws(control, 55, {{.phase = 0.4}}).samples);
  EXPECT_FALSE(only_note(wide).has(Kind::echo));
}

TEST(Modulation, PulseWidthModulationIsOneNote) {
  const Timbre pulse = [](int harmonic, double time) {
    return std::sin(std::numbers::pi * harmonic * (0.5 + 0.3 * std::sin(9 * time)));
  };
  const NoteFinding note = only_note(on_saws(one_note(usual_settings(), 1.5), 110, {{}}, pulse));
  EXPECT_FALSE(note.modulations.empty());
  EXPECT_NEAR(note.settings.sustain, 0.5, 0.03);
  EXPECT_NEAR(note.gate.count(), 1.5, 0.02);
}

Timbre low_pass_down_to(double last_harmonic) {
  return [last_harmonic](int harmonic, double time) {
    const double cutoff = last_harmonic * (1 + 6 * std::exp(-time / 0.25));
    return 1 / std::sqrt(1 + std::pow(harmonic / cutoff, 4));
  };
}

TEST(Modulation, AFilterSweepIsSeenThroughUnlessItClosesOnTheFundamental) {
  const Signal note = one_note(usual_settings());
  const NoteFinding open = only_note(on_saws(note, 110, {{}}, low_pass_down_to(4)));
  expect_recovered(open, usual_settings(), 0.02);
  EXPECT_TRUE(open.has(Kind::timbre));
  const NoteFinding closed = only_note(on_saws(note, 110, {{}}, low_pass_down_to(0.9)));
  EXPECT_TRUE(is_flagged_for(closed, "with the filter open and still"));
  EXPECT_TRUE(closed.matches.empty());
}

TEST(Modulation, AReverbIsNamedAndFlagged) {
  const Signal dry = on_saws(one_note(usual_settings(), 0.6), 220);
  Signal wet = dry;
  for (std::uint64_t path = 0; path < 300; ++path) {
    const double delay = 0.02 + unit_interval(random_bits(1, path));
    wet = mixed(std::move(wet), dry, delay, (path % 2 == 0 ? 0.05 : -0.05) * std::exp(-5 * delay));
  }
  const NoteFinding note = only_note(wet);
  EXPECT_TRUE(note.has(Kind::reverb));
  EXPECT_TRUE(is_flagged_for(note, "record it dry"));
}

}  // namespace
}  // namespace adsr::test
