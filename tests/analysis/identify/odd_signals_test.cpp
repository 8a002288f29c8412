#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/io/report/analysis_report.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/patches.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

// Times a sine whose frequency in hertz is a function of time.
Signal on_glide(Signal control, const std::function<double(double)>& hertz_at) {
  double cycles = 0;
  for (std::size_t i = 0; i < control.samples.size(); ++i) {
    control.samples[i] *= static_cast<float>(std::sin(2 * std::numbers::pi * cycles));
    cycles += hertz_at(static_cast<double>(i) / control.rate) / control.rate;
  }
  return control;
}

// Noise under an envelope.
Signal on_noise(Signal control, double deviation) {
  const Signal noise = with_noise(scaled(control, 0), deviation);
  std::ranges::transform(control.samples, noise.samples, control.samples.begin(),
                         std::multiplies());
  return control;
}

TEST(OddSignals, ALowSustainIsNoSlowRelease) {
  Adsr settings = usual_settings({2});
  settings.sustain = 0.1;
  settings.decay = 92ms;
  settings.release = 42ms;
  const NoteFinding note = only_note(on_tone(one_note(settings, 0.32), Wave::sine, 87));
  EXPECT_NEAR(note.gate.count(), 0.32, 1.0 / 87);
  EXPECT_NEAR(note.settings.sustain, 0.1, 0.005);
}

TEST(OddSignals, HissInASecondChannelDoesNotRaiseThePeak) {
  const Signal tone = on_tone(one_note(usual_settings()), Wave::sine, 440);
  Signal stereo = with_noise(tone, 0.003);
  stereo.other_channels = {with_noise(tone, 0.003, 2).samples};
  EXPECT_NEAR(only_note(stereo).peak, 0.5, 0.005);
}

TEST(OddSignals, AControlSignalThroughASoundCardIsOneFlaggedNote) {
  const NoteFinding note = only_note(high_passed(one_note(usual_settings(), 0.5), 2));
  EXPECT_NEAR(note.settings.release.count(), 0.2, 0.005);
  EXPECT_TRUE(note.is_poor_fit);
  EXPECT_TRUE(holds(remark_texts(note).back(), "high-pass filter at about 2 Hz"));
}

TEST(OddSignals, APitchThatFallsFarIsOneNote) {
  const Signal control = control_signal(
      make_envelope({.attack = 2ms, .decay = 350ms, .sustain = 0}), gates_of({{0, 0.36}}), 16000);
  const NoteFinding note =
      only_note(on_glide(control, [](double time) { return 2000 * std::pow(40, -time / 0.35); }));
  EXPECT_NEAR(note.settings.decay.count(), 0.35, 0.01);
}

TEST(OddSignals, ADipEarlyInAnAttackIsNoSecondNote) {
  const Envelope stutter{{{"a", 0.6, 8ms}, {"b", 0.2, 6ms}, {"c", 1, 10ms}},
                         {{"release", 0, 100ms}}};
  EXPECT_EQ(
      analyze(on_tone(control_signal(stutter, gates_of({{0.1, 0.5}}), 48000), Wave::sine, 880))
          .notes.size(),
      1U);
}

TEST(OddSignals, TheFaintSwellsOfAnEffectsNoiseAreNoNotes) {
  const Signal swells = control_signal(make_envelope({.attack = 300ms, .sustain = 1}),
                                       gates_of({{1.5, 0.3}, {2.6, 0.3}, {3.7, 0.3}}));
  const Signal tone = on_tone(one_note(usual_settings(), 0.5), Wave::saw, 220);
  EXPECT_EQ(analyze(mixed(tone, on_noise(swells, 0.003))).notes.size(), 1U);
}

TEST(OddSignals, ABurstOfNoiseThatFillsItsFileIsANote) {
  Signal burst =
      on_noise(control_signal(make_envelope({.attack = 4ms, .sustain = 1, .release = 4ms}),
                              gates_of({{0, 0.156}}), 16000),
               0.05);
  burst.samples.resize(2560);
  EXPECT_NEAR(only_note(burst).gate.count(), 0.156, 0.01);
}

TEST(OddSignals, ALoneSampleIsCalledThat) {
  Signal impulse{std::vector<float>(8000), 8000};
  impulse.samples[80] = 1;
  EXPECT_TRUE(
      holds(refusal_of([&] { analyze(impulse); }), "but for 1 lone sample, which is at 10 ms"));
}

TEST(SharedEnvelope, ASustainThatNoNoteShowsStaysUnobserved) {
  const std::array notes{NoteFinding{.unobserved = {"sustain"}}};
  EXPECT_FALSE(shared_envelope(notes).note.shows("sustain"));
}

}  // namespace
}  // namespace adsr::test
