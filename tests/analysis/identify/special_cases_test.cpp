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
using Kind = measure::Modulation::Kind;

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

// floor_under
TEST(SpecialCases, AQuietNoteAtTheFirstSampleIsNotTheNoiseFloor) {
  const Signal quiet =
      scaled(played({.attack = 1ms, .sustain = 1, .release = 50ms}, {{0, 0.5}}), 0.1);
  const Signal both = on_tone(mixed(quiet, one_note(usual_settings(), 0.5), 1), Wave::sine, 440);
  EXPECT_EQ(analyze(with_noise(both, 1e-4)).notes.size(), 2U);
}

// coarse_spikes
TEST(SpecialCases, ASpikeStandsOutOfTheFlickerOfACoarseConverter) {
  Signal signal = mapped(with_noise(one_note(usual_settings(), 0.5), 0.0008),
                         [](double level, double) { return std::round(level * 200) / 200; });
  signal.samples[400] = 2;
  EXPECT_NEAR(only_note(signal).peak, 1, 0.01);
}

// wide_band
TEST(SpecialCases, TheRestLevelIsFoundUnderHum) {
  const Signal signal = mapped(one_note(usual_settings(), 0.5), [](double level, double time) {
    return 1 + level + 0.005 * std::cos(kTurn * 50 * time);
  });
  EXPECT_NEAR(analyze(signal).rest_level, 1, 0.002);
}

// dwells
TEST(SpecialCases, ALevelThatDwellsOnBothSidesOfZeroIsAControlSignal) {
  Signal signal = with_noise(
      scaled(played(usual_settings(), {{0.1, 0.5}, {1, 0.5}, {1.9, 0.5}}), 10, -5), 0.01);
  signal.samples = {signal.samples.begin() + 3200, signal.samples.begin() + 18400};
  EXPECT_EQ(analyze(signal).kind, SignalKind::control);
}

// polarity_ends
TEST(SpecialCases, ANoteThatCrossesZeroGoesAwayFromItsCalmEnd) {
  Signal signal = scaled(one_note(usual_settings(), 0.5), -10, 5);
  signal.samples.resize(4000);
  EXPECT_TRUE(analyze(signal).is_inverted);
}

// common_period
TEST(SpecialCases, ThePeriodThatTwoNotesShareIsNoThirdNote) {
  Adsr settings = usual_settings();
  settings.release = 700ms;
  const Signal note = one_note(settings, 0.6);
  EXPECT_EQ(analyze(mixed(on_saws(note, 200), on_saws(note, 300), 0.6)).notes.size(), 2U);
}

// known_voices
TEST(SpecialCases, ShortNotesTakeTheirBeatsFromTheWholePhrase) {
  const Adsr settings{.attack = 20ms, .decay = 80ms, .sustain = 0.5, .release = 150ms};
  const Signal control = played(settings, {{0.1, 0.2}, {0.4, 0.25}, {0.78, 0.2}, {1.1, 0.3}});
  const Analysis analysis = analyze(on_saws(control, 220, {{}, {5, 0.3}}));
  ASSERT_EQ(analysis.notes.size(), 4U);
  for (const NoteFinding& note : analysis.notes) EXPECT_FALSE(note.is_poor_fit);
}

// faint_before
TEST(SpecialCases, TheThumpOfAKeyBeforeANoteIsNoNote) {
  const Signal thump =
      scaled(played({.attack = 5ms, .decay = 40ms, .sustain = 0}, {{0.1, 0.05}}), 0.02);
  EXPECT_EQ(analyze(on_tone(mixed(thump, one_note(usual_settings(), 0.5), 0.1), Wave::sine, 440))
                .notes.size(),
            1U);
}

// faint_after
TEST(SpecialCases, AFlutterInTheTailOfANoteIsNoNote) {
  const Signal flutter =
      scaled(played({.attack = 20ms, .decay = 40ms, .sustain = 0}, {{0.85, 0.1}}), 0.02);
  EXPECT_EQ(analyze(on_tone(mixed(one_note(usual_settings(), 0.5), flutter), Wave::sine, 440))
                .notes.size(),
            1U);
}

// fall_known
TEST(SpecialCases, AGivenGateAddsNoDecayToAnOrgan) {
  Adsr organ = usual_settings();
  organ.sustain = 1;
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const Signal signal = with_noise(one_note(organ, 0.5), 0.01, seed);
    EXPECT_FALSE(only_note(signal, {.gates = gates_of({{0.1, 0.5}})}).has_decay) << seed;
  }
}

// unsure_offset
TEST(SpecialCases, AGivenStartIsKeptWhereTheSignalCannotShowItsOwn) {
  Adsr settings = usual_settings({12});
  settings.attack = 600ms;
  const NoteFinding note =
      only_note(with_noise(one_note(settings), 0.01), {.gates = gates_of({{0.1, 1}})});
  EXPECT_EQ(note.start, 100ms);
}

// rise_corner
TEST(SpecialCases, ASmoothSwellIsNoRetrigger) {
  const Signal signal = mapped(one_note(usual_settings(), 1.5), [](double level, double time) {
    return level *
           (1 - 0.35 * std::pow(std::sin(kTurn / 2 * std::clamp((time - 0.5) / 0.5, 0.0, 1.0)), 2));
  });
  EXPECT_EQ(analyze(on_tone(signal, Wave::sine, 440)).notes.size(), 1U);
}

// like_cycles
TEST(SpecialCases, AnUnevenTremoloIsOneFlaggedNote) {
  const Signal signal = mapped(one_note(usual_settings(), 2.5), [](double level, double time) {
    return level * (1 + 0.6 * std::sin(kTurn * (2 + 0.8 * time) * time));
  });
  EXPECT_TRUE(only_note(on_tone(signal, Wave::sine, 440)).is_poor_fit);
}

// strong_evidence
TEST(SpecialCases, WhereHarmonicsDisagreeOnlyADoublingIsAnOnset) {
  const auto timbre = [](int harmonic, double time) {
    return 1 + 0.9 * std::sin(kTurn * (0.7 + 0.37 * harmonic) * time + harmonic * harmonic) +
           (time > 0.8 && harmonic < 3 ? 1 : 0);
  };
  EXPECT_EQ(analyze(on_saws(one_note(usual_settings(), 1.5), 220, {{}}, timbre)).notes.size(), 1U);
}

// slow_beat
TEST(SpecialCases, ABeatThatNeverGoesRoundHidesThePeak) {
  const NoteFinding note = only_note(on_saws(one_note(usual_settings(), 0.6), 220, {{}, {6, 0.3}}));
  EXPECT_TRUE(note.has(Kind::beating));
  EXPECT_FALSE(note.shows("peak"));
}

// filtered_beats
TEST(SpecialCases, BeatsAreFoundUnderAFilterThatSparesTheLowestHarmonics) {
  const auto timbre = [](int harmonic, double time) {
    return harmonic <= 3 ? 1 : std::exp(-time * (harmonic - 3));
  };
  const NoteFinding note =
      only_note(on_saws(one_note(usual_settings()), 220, {{}, {20, 0.3}}, timbre));
  EXPECT_TRUE(note.has(Kind::beating));
  EXPECT_NEAR(note.settings.sustain, 0.5, 0.02);
}

// sharpen
TEST(SpecialCases, FastBeatsAreSmoothedAsTheLevelIs) {
  const NoteFinding note = only_note(on_saws(one_note(usual_settings()), 110, {{}, {30, 0.3}}));
  EXPECT_LT(note.rms_error, 0.001) << note.rms_error;
}

// sharp_dip
TEST(SpecialCases, TheNullsOfTwoEqualSinesAreBridged) {
  const Signal control = one_note(usual_settings());
  const NoteFinding note =
      only_note(mixed(on_tone(control, Wave::sine, 220), on_tone(control, Wave::sine, 226)));
  expect_recovered(note, usual_settings(), 0.02);
}

// halved
TEST(SpecialCases, AOnePoleThatIsTooShortToShowIsGivenByItsVisibleHalf) {
  Adsr settings = usual_settings({.exponential = true});
  settings.release = 12ms;
  const NoteFinding note = only_note(on_tone(one_note(settings, 0.5), Wave::sine, 200));
  EXPECT_FALSE(note.shows("release"));
  EXPECT_LT(note.settings.release, 9ms);
}

// drift
TEST(SpecialCases, AOnePoleWithAStraightEndKeepsItsTimeConstant) {
  // As Tone.js plays it: for the last tenth of the stage, a line takes over.
  const Envelope envelope{
      {{"attack", 1, 50ms}, {"decay", 0.52, 135ms, {-3.2}}, {"decay", 0.5, 15ms}},
      {{"release", 0.02, 180ms, {-3.2}}, {"release", 0, 20ms}}};
  const NoteFinding note = only_note(control_signal(envelope, gates_of({{0.1, 0.5}})));
  EXPECT_NEAR(note.settings.release.count(), 0.2, 0.002);
  EXPECT_NEAR(note.settings.decay.count(), 0.15, 0.002);
}

// full_scale
TEST(SpecialCases, APeakBetweenTwoFramesIsFullScale) {
  const Adsr settings{.attack = 2.06ms, .decay = 50ms, .sustain = 0.5};
  const Signal signal = mapped(played(settings, {{0.1, 0.3}}),
                               [](double level, double) { return std::min(1.01 * level, 1.0); });
  EXPECT_EQ(only_note(signal).peak, 1);
}

// sharp_pulse
TEST(SpecialCases, ANarrowPulseThatIsNotBandLimitedHasASteadyLevel) {
  const Signal pulse =
      mapped(played(usual_settings(), {{0.1, 0.5}}, 44100), [](double level, double time) {
        return level * (std::fmod(time * 1234.5, 1) < 0.05 ? 0.5 : -0.5);
      });
  const NoteFinding note = only_note(pulse);
  expect_recovered(note, usual_settings(), 0.01);
  EXPECT_NEAR(note.peak, 0.5, 0.005);
}

// swing_whole
TEST(SpecialCases, ALowGlideIsOneNote) {
  const Signal control =
      played({.attack = 2ms, .decay = 350ms, .sustain = 0}, {{0.05, 0.36}}, 16000);
  const Signal glide = mapped(control, [](double level, double time) {
    return level * std::sin(kTurn * (26 * time - 30 * std::exp(-25 * time)));
  });
  EXPECT_NEAR(only_note(glide).settings.decay.count(), 0.35, 0.02);
}

// wavering_of
TEST(SpecialCases, TheWaveringOfANoiseIsNoMisfit) {
  Signal control = played(usual_settings(), {{1, 0.5}}, 44100);
  const Signal noise = with_noise(scaled(control, 0), 0.2);
  control.samples.resize(120000);
  const Signal signal = mapped(control, [&noise](double level, double time) {
    return level == 0 ? 0
                      : level * noise.samples[static_cast<std::size_t>(std::lround(time * 44100))];
  });
  const NoteFinding note = only_note(signal);
  EXPECT_NEAR(note.settings.sustain, 0.5, 0.03);
  EXPECT_EQ(note.settings.hold, 0s);
  EXPECT_LT(note.remarks.size(), 2U);
  for (const Remark& each : note.remarks)
    EXPECT_FALSE(std::holds_alternative<remark::PoorModel>(each));
}

// real_note_off
TEST(SpecialCases, ADecayThatIsNotQuiteOneCurveHasNoNoteOff) {
  const Signal signal = mapped(played({.attack = 5ms, .sustain = 1, .release = 1ms}, {{0.1, 2}}),
                               [](double level, double time) {
                                 return level * (0.8 * std::exp(-5 * (time - 0.1)) +
                                                 0.2 * std::exp(-12 * (time - 0.1)) +
                                                 0.01 * std::sin(20 * time) * std::exp(-4 * time));
                               });
  EXPECT_FALSE(only_note(signal).shows("gate"));
}

// trem_second
TEST(SpecialCases, ATremoloIsFoundBesideSteepStages) {
  const Adsr settings{.attack = 150ms, .decay = 300ms, .sustain = 0.2, .release = 300ms};
  for (const double hertz : {3.0, 4.0, 5.0})
    expect_recovered(only_note(with_tremolo(one_note(settings, 0.7), hertz, 0.1)), settings, 0.03);
}

// trem_rounds
TEST(SpecialCases, ATremoloAndItsNoteAreFittedInTurn) {
  const Adsr settings = usual_settings({-4});
  for (const double phase : {0.0, 1.0, 2.0, 3.0, 4.0, 5.0})
    expect_recovered(
        only_note(with_tremolo(on_saws(one_note(settings, 0.8), 220), 3.3, 0.45, phase)), settings,
        0.01);
}

// unsure_tremolo
TEST(SpecialCases, ARoughTremoloIsStillOneNote) {
  const Signal signal = mapped(one_note(usual_settings(), 1.5), [](double level, double time) {
    return level * (1.5 - std::fmod(4 * time, 1));
  });
  EXPECT_TRUE(only_note(on_tone(signal, Wave::sine, 440)).has(Kind::tremolo));
}

// timbre_retry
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

// echo_second
TEST(SpecialCases, AnEchoIsFoundBesideTheCornersOfItsNote) {
  for (const double delay : {0.13, 0.25, 0.31, 0.4}) {
    const Signal dry = on_saws(one_note(usual_settings(), 0.5), 220);
    EXPECT_TRUE(only_note(mixed(dry, dry, delay, 0.3)).has(Kind::echo)) << delay;
  }
}

}  // namespace
}  // namespace adsr::test
