// Each test holds one special case of `analyze`, and fails without it.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "adsr/analysis/identify/analyze.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/patches.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;
using Kind = Modulation::Kind;

constexpr double kTurn = 2 * std::numbers::pi;

// With each sample replaced by a function of it and its time.
Signal mapped(Signal signal, const std::function<double(double, double)>& function) {
  for (std::size_t i = 0; i < signal.samples.size(); ++i)
    signal.samples[i] =
        static_cast<float>(function(signal.samples[i], static_cast<double>(i) / signal.rate));
  return signal;
}

Signal played(const Adsr& settings, std::initializer_list<std::pair<double, double>> gates,
              int rate = kSignalRate) {
  return control_signal(make_envelope(settings), gates_of(gates), rate);
}

TEST(SpecialCases, AQuietNoteAtTheFirstSampleIsNotTheNoiseFloor) {
  const Signal quiet =
      scaled(played({.attack = 1ms, .sustain = 1, .release = 50ms}, {{0, 0.5}}), 0.1);
  const Signal both = on_tone(mixed(quiet, one_note(usual_settings(), 0.5), 1), Wave::sine, 440);
  EXPECT_EQ(analyze(with_noise(both, 1e-4)).notes.size(), 2U);
}

TEST(SpecialCases, ASpikeStandsOutOfTheFlickerOfACoarseConverter) {
  Signal signal = mapped(with_noise(one_note(usual_settings(), 0.84), 0.0013),
                         [](double level, double) { return std::round(level * 200) / 200; });
  signal.samples[400] = 2;
  EXPECT_NEAR(only_note(signal).peak, 1, 0.01);
}

TEST(SpecialCases, TheRestLevelIsFoundUnderHum) {
  const Signal signal = mapped(one_note(usual_settings(), 0.5), [](double level, double time) {
    return 1 + level + 0.005 * std::cos(kTurn * 50 * time);
  });
  EXPECT_NEAR(analyze(signal).rest_level, 1, 0.002);
}

TEST(SpecialCases, ALevelThatDwellsOnBothSidesOfZeroIsAControlSignal) {
  Signal signal = with_noise(
      scaled(played(usual_settings(), {{0.1, 0.5}, {1, 0.5}, {1.9, 0.5}}), 10, -5), 0.01);
  signal.samples = {signal.samples.begin() + 3200, signal.samples.begin() + 18400};
  EXPECT_EQ(analyze(signal).kind, SignalKind::control);
}

TEST(SpecialCases, ANoteThatCrossesZeroGoesAwayFromItsCalmEnd) {
  Signal signal = scaled(one_note(usual_settings(), 0.5), -10, 5);
  signal.samples.resize(4000);
  EXPECT_TRUE(analyze(signal).is_inverted);
}

TEST(SpecialCases, ThePeriodThatTwoNotesShareIsNoThirdNote) {
  Adsr settings = usual_settings();
  settings.release = 700ms;
  const Signal note = one_note(settings, 0.6);
  EXPECT_EQ(analyze(mixed(on_saws(note, 200), on_saws(note, 300), 0.6)).notes.size(), 2U);
}

TEST(SpecialCases, ShortNotesTakeTheirBeatsFromTheWholePhrase) {
  const Adsr settings{.attack = 10ms, .decay = 60ms, .sustain = 0.5, .release = 170ms};
  const Signal control = played(settings, {{0.1, 0.12}, {0.33, 0.15}, {0.62, 0.1}, {0.8, 0.3}});
  const Analysis analysis = analyze(on_saws(control, 110, {{}, {13, 0.43}}));
  ASSERT_EQ(analysis.notes.size(), 4U);
  for (const NoteFinding& note : analysis.notes) EXPECT_FALSE(note.is_poor_fit);
}

TEST(SpecialCases, TheThumpOfAKeyBeforeANoteIsNoNote) {
  const Signal thump =
      scaled(played({.attack = 5ms, .decay = 40ms, .sustain = 0}, {{0.1, 0.05}}), 0.02);
  EXPECT_EQ(analyze(on_tone(mixed(thump, one_note(usual_settings(), 0.5), 0.1), Wave::sine, 440))
                .notes.size(),
            1U);
}

TEST(SpecialCases, AFlutterInTheTailOfANoteIsNoNote) {
  const Signal flutter =
      scaled(played({.attack = 20ms, .decay = 40ms, .sustain = 0}, {{0.85, 0.1}}), 0.02);
  EXPECT_EQ(analyze(on_tone(mixed(one_note(usual_settings(), 0.5), flutter), Wave::sine, 440))
                .notes.size(),
            1U);
}

TEST(SpecialCases, AGivenGateAddsNoDecayToAnOrgan) {
  Adsr organ = usual_settings({-3.1});
  organ.sustain = 1;
  const Signal signal = with_noise(on_tone(one_note(organ, 0.5), Wave::sine, 260), 0.0016);
  EXPECT_FALSE(only_note(signal, {.gates = gates_of({{0.1, 0.5}})}).has_decay);
}

TEST(SpecialCases, AGivenStartIsKeptWhereTheSignalCannotShowItsOwn) {
  Adsr settings = usual_settings({3.8});
  settings.attack = 640ms;
  const Signal signal = with_noise(one_note(settings), 0.039);
  EXPECT_EQ(only_note(signal, {.gates = gates_of({{0.1, 1}})}).start, 100ms);
}

TEST(SpecialCases, ASmoothSwellIsNoRetrigger) {
  const Signal signal = mapped(one_note(usual_settings(), 1.5), [](double level, double time) {
    return level *
           (1 - 0.35 * std::pow(std::sin(kTurn / 2 * std::clamp((time - 0.5) / 0.5, 0.0, 1.0)), 2));
  });
  EXPECT_EQ(analyze(on_tone(signal, Wave::sine, 440)).notes.size(), 1U);
}

TEST(SpecialCases, AnUnevenTremoloIsOneFlaggedNote) {
  const Signal signal = mapped(one_note(usual_settings(), 2.5), [](double level, double time) {
    return level * (1 + 0.6 * std::sin(kTurn * (2 + 0.8 * time) * time));
  });
  EXPECT_TRUE(only_note(on_tone(signal, Wave::sine, 440)).is_poor_fit);
}

TEST(SpecialCases, WhereHarmonicsDisagreeOnlyADoublingIsAnOnset) {
  const auto timbre = [](int harmonic, double time) {
    return 1 + 0.55 * std::sin(kTurn * (1.3 + 0.68 * harmonic) * time + harmonic * harmonic);
  };
  EXPECT_EQ(analyze(on_saws(one_note(usual_settings(), 1.5), 220, {{}}, timbre)).notes.size(), 1U);
}

TEST(SpecialCases, ABeatThatNeverGoesRoundHidesThePeak) {
  const NoteFinding note = only_note(on_saws(one_note(usual_settings(), 0.6), 220, {{}, {6, 0.3}}));
  EXPECT_TRUE(note.has(Kind::beating));
  EXPECT_FALSE(note.shows("peak"));
}

TEST(SpecialCases, BeatsAreFoundUnderAFilterThatSparesTheLowestHarmonics) {
  const auto timbre = [](int harmonic, double time) {
    return harmonic <= 3 ? 1 : std::exp(-time * (harmonic - 3));
  };
  const NoteFinding note =
      only_note(on_saws(one_note(usual_settings()), 220, {{}, {20, 0.3}}, timbre));
  EXPECT_TRUE(note.has(Kind::beating));
  EXPECT_NEAR(note.settings.sustain, 0.5, 0.02);
}

TEST(SpecialCases, TheSharpDipsOfABeatAreBridged) {
  const Signal control = one_note(usual_settings());
  expect_recovered(only_note(mixed(on_tone(control, Wave::square, 220),
                                   on_tone(control, Wave::square, 223), 0, 0.95)),
                   usual_settings(), 0.01);
}

TEST(SpecialCases, AOnePoleThatIsTooShortToShowIsGivenByItsVisibleHalf) {
  Adsr settings = usual_settings({.exponential = true});
  settings.release = 12ms;
  const NoteFinding note = only_note(on_tone(one_note(settings, 0.5), Wave::sine, 200));
  EXPECT_FALSE(note.shows("release"));
  EXPECT_LT(note.settings.release, 9ms);
}

TEST(SpecialCases, APeakBetweenTwoFramesIsFullScale) {
  const Adsr settings{.attack = 3.3ms, .decay = 2.1ms, .sustain = 0.5};
  const Signal signal = mapped(played(settings, {{0.1, 0.3}}),
                               [](double level, double) { return std::min(1.014 * level, 1.0); });
  EXPECT_EQ(only_note(signal).peak, 1);
}

TEST(SpecialCases, ANarrowPulseThatIsNotBandLimitedHasASteadyLevel) {
  const Signal pulse =
      mapped(played(usual_settings(), {{0.1, 0.5}}, 44100), [](double level, double time) {
        return level * (std::fmod(time * 1234.5, 1) < 0.05 ? 0.5 : -0.5);
      });
  const NoteFinding note = only_note(pulse);
  expect_recovered(note, usual_settings(), 0.01);
  EXPECT_NEAR(note.peak, 0.5, 0.005);
}

TEST(SpecialCases, ATremoloAndItsNoteAreFittedInTurn) {
  const Adsr settings = usual_settings({-4});
  for (const double phase : {0.0, 1.0, 2.0, 3.0, 4.0, 5.0})
    expect_recovered(
        only_note(with_tremolo(on_saws(one_note(settings, 0.8), 220), 3.3, 0.45, phase)), settings,
        0.01);
}

TEST(SpecialCases, ARoughTremoloIsStillOneNote) {
  const Signal signal = mapped(one_note(usual_settings(), 1.5), [](double level, double time) {
    return level * (1 + 0.53 * std::sin(kTurn * (2.2 + 0.13 * time) * time));
  });
  EXPECT_TRUE(only_note(on_tone(signal, Wave::sine, 440)).has(Kind::tremolo));
}

TEST(SpecialCases, AChangeOfTimbreThatKeepsThePowerLeavesTheLevelAlone) {
  const auto timbre = [](int harmonic, double time) {
    const double share = 0.75 + 0.2 * std::sin(kTurn * 0.8 * time);
    return harmonic == 1   ? std::sqrt(share)
           : harmonic == 2 ? std::sqrt(share)
           : harmonic == 3 ? std::sqrt(share)
           : harmonic == 4 ? 4 * std::sqrt((1 - share) * 49 / 36)
                           : 0;
  };
  const NoteFinding note = only_note(on_saws(one_note(usual_settings()), 220, {{}}, timbre));
  EXPECT_NEAR(note.settings.sustain, 0.5, 0.005);
}

TEST(SpecialCases, AnEchoIsFoundBesideTheCornersOfItsNote) {
  const Signal dry = on_saws(one_note(usual_settings(), 0.32), 310);
  EXPECT_TRUE(only_note(mixed(dry, dry, 0.49, 0.44)).has(Kind::echo));
}

TEST(SpecialCases, AHoldDoesNotStandInForATremolo) {
  const Adsr settings{.attack = 46ms, .decay = 310ms, .sustain = 0.28, .release = 310ms};
  const Signal tone = on_tone(one_note(settings, 1), Wave::saw, 220);
  expect_recovered(only_note(with_tremolo(tone, 5.7, 0.23, 5.9)), settings, 0.02);
}

TEST(SpecialCases, TheRippleAtAPeakIsNoHold) {
  const Adsr settings{.attack = 120ms, .decay = 140ms, .sustain = 0.38, .release = 140ms};
  const Signal tone = on_tone(one_note(settings, 0.76), Wave::saw, 220);
  EXPECT_EQ(only_note(with_tremolo(tone, 4.3, 0.6, 2.4)).settings.hold, 0s);
}

TEST(SpecialCases, AFundamentalThatStraysAloneIsNotTrusted) {
  const auto timbre = [](int harmonic, double time) {
    return harmonic == 1  ? 1 + 0.14 * std::exp(-6 * time)
           : harmonic > 3 ? std::exp(-0.9 * time)
                          : 1;
  };
  const NoteFinding note = only_note(on_saws(one_note(usual_settings()), 220, {{}}, timbre));
  EXPECT_TRUE(note.is_poor_fit || std::abs(note.settings.sustain - 0.5) < 0.02);
}

TEST(SpecialCases, ATremoloIsGuessedFromTheLogarithmOfTheLevel) {
  const Adsr settings{.attack = 160ms, .decay = 280ms, .sustain = 0.37, .release = 280ms};
  const Signal tone = on_tone(one_note(settings, 1.1), Wave::saw, 220);
  expect_recovered(only_note(with_tremolo(tone, 4.9, 0.44, 1.3)), settings, 0.02);
}

TEST(SpecialCases, BeatsAreSmoothedAsTheLevelIs) {
  expect_recovered(only_note(on_saws(one_note(usual_settings()), 430, {{}, {29, 0.52}})),
                   usual_settings(), 0.005);
}

}  // namespace
}  // namespace adsr::test
