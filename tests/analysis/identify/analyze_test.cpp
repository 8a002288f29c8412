#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/error.h"
#include "adsr/core/random.h"
#include "adsr/io/report/analysis_report.h"
#include "tests/support/patches.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Keys = std::set<std::string_view>;

constexpr double kFrame = 1.0 / kSignalRate;

Signal play(const Adsr& settings, double start = 0.05, double gate = 0.5) {
  return control_signal(make_envelope(settings), gates_of({{start, gate}}));
}

Keys unobserved(const NoteFinding& note) {
  return {note.unobserved.begin(), note.unobserved.end()};
}

void expect_settings(const NoteFinding& note, const Adsr& wanted, double time_slack,
                     double level_slack) {
  EXPECT_EQ(unobserved(note), Keys{});
  EXPECT_NEAR(note.settings.attack.count(), wanted.attack.count(), time_slack);
  EXPECT_NEAR(note.settings.hold.count(), wanted.hold.count(), time_slack);
  EXPECT_NEAR(note.settings.decay.count(), wanted.decay.count(), time_slack);
  EXPECT_NEAR(note.settings.release.count(), wanted.release.count(), time_slack);
  EXPECT_NEAR(note.settings.sustain, wanted.sustain, level_slack);
  for (const auto curve : {&Adsr::attack_curve, &Adsr::decay_curve, &Adsr::release_curve}) {
    EXPECT_EQ((note.settings.*curve).exponential, (wanted.*curve).exponential);
    EXPECT_NEAR((note.settings.*curve).bend, (wanted.*curve).bend,
                0.02 * std::abs((wanted.*curve).bend));
  }
}

// Stages from `shortest` to `longest`, evenly in their logarithm; every second one is curved.
Adsr random_settings(std::uint64_t seed, double shortest, double longest) {
  std::uint64_t index = 0;
  const auto draw = [&](double low, double high) {
    return std::lerp(low, high, unit_interval(random_bits(seed, index++)));
  };
  Adsr settings = usual_settings();
  for (Seconds* time : {&settings.attack, &settings.decay, &settings.release}) {
    *time = Seconds(std::exp(draw(std::log(shortest), std::log(longest))));
  }
  settings.sustain = draw(0.2, 0.8);
  if (seed % 2 == 0) return settings;
  settings.attack_curve.bend = draw(-4, 4);
  settings.decay_curve.bend = draw(-5, -1);
  settings.release_curve.bend = draw(-5, -1);
  return settings;
}

TEST(Analyze, RecoversRandomControlSignalsWithinAFrame) {
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    const Adsr settings = random_settings(seed, 0.002, 1);
    const double gate = (settings.attack + settings.decay).count() + 0.01;
    const NoteFinding note = only_note(play(settings, 0.01234, gate));
    expect_settings(note, settings, kFrame, 1e-4);
    EXPECT_NEAR(note.start.count(), 0.01234, kFrame);
    EXPECT_NEAR(note.gate.count(), gate, kFrame);
    EXPECT_NEAR(note.peak, 1, 1e-4);
  }
}

TEST(Analyze, MeetsItsAccuracyOnRandomTones) {
  std::vector<double> errors;
  for (std::uint64_t seed = 0; seed < 18; ++seed) {
    SCOPED_TRACE(seed);
    const double hertz = 200 + 17.3 * static_cast<double>(seed);
    const Adsr wanted = random_settings(seed, 10 / hertz, 0.4);
    const Wave wave = std::array{Wave::sine, Wave::saw, Wave::square}[seed / 6];
    Signal tone =
        on_tone(play(wanted, 0.1, (wanted.attack + wanted.decay).count() + 0.2), wave, hertz);
    const NoteFinding note = only_note(seed % 3 == 0 ? with_noise(tone, 0.005, seed) : tone);
    for (const auto time : {&Adsr::attack, &Adsr::decay, &Adsr::release}) {
      errors.push_back(std::abs(note.settings.*time / wanted.*time - 1));
    }
    EXPECT_NEAR(note.settings.sustain, wanted.sustain, 0.01);
    EXPECT_NEAR(note.carrier.hertz.value_or(0), hertz, 0.01 * hertz);
    EXPECT_EQ(note.carrier.wave, wave);
    EXPECT_NEAR(note.peak, 0.5, 0.02);
  }
  EXPECT_LE(numeric::quantile(errors, 0.5), 0.003);
  EXPECT_LE(numeric::quantile(errors, 0.9), 0.02);
}

TEST(Analyze, FindsEachCurveWithAndWithoutAHold) {
  for (const Curve curve : {Curve{}, Curve{-4}, Curve{3}, Curve{.exponential = true}}) {
    for (const double hold : {0.0, 0.05}) {
      SCOPED_TRACE(testing::Message() << curve.bend << curve.exponential << " " << hold);
      Adsr settings = usual_settings(curve);
      settings.hold = Seconds(hold);
      expect_settings(only_note(play(settings)), settings, kFrame, 1e-4);
    }
  }
}

TEST(Analyze, FindsAShortSustainAndReleaseBesideALongDecay) {
  Adsr settings = usual_settings({-5.4});
  settings.decay = Seconds(8);
  settings.release = Seconds(0.004);
  expect_settings(only_note(play(settings, 0, 8.102)), settings, kFrame, 1e-4);
}

TEST(Analyze, NoiseAddsNoHoldAndNoCurve) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const NoteFinding note = only_note(with_noise(play(usual_settings()), 0.01, seed));
    expect_settings(note, usual_settings(), 0.002, 0.005);
    EXPECT_EQ(note.settings.hold, Seconds(0));
    EXPECT_FALSE(note.is_poor_fit);
  }
}

TEST(Analyze, StagesOfLengthZeroAreZero) {
  Adsr settings = usual_settings();
  settings.attack = settings.release = Seconds(0);
  const NoteFinding note = only_note(play(settings));
  expect_settings(note, settings, 1e-6, 1e-4);
  EXPECT_NEAR(note.start.count(), 0.05, 1e-6);
  EXPECT_NEAR(note.gate.count(), 0.5, kFrame);
  // The same samples could be of a note that began earlier.
  EXPECT_EQ(unobserved(only_note(play(settings, 0))), Keys{"attack"});
}

TEST(Analyze, TheFlickerOfACoarseConverterIsNoNote) {
  Signal scope = with_noise(scaled(play(usual_settings()), 5, 0.21), 0.005);
  for (float& sample : scope.samples) sample = std::round(sample * 25) / 25;
  expect_settings(only_note(scope), usual_settings(), 0.003, 0.005);
}

TEST(Analyze, AnOffsetUnderAToneChangesNothing) {
  const NoteFinding note =
      only_note(scaled(on_tone(play(usual_settings()), Wave::sine, 300), 800, 512));
  expect_settings(note, usual_settings(), 0.0005, 0.001);
  EXPECT_NEAR(note.peak, 400, 1);
}

TEST(Analyze, InventsNothingThatTheSignalDoesNotShow) {
  Adsr pluck = usual_settings({-3});
  pluck.sustain = 0;
  EXPECT_EQ(unobserved(only_note(play(pluck))), (Keys{"release", "gate"}));
  EXPECT_EQ(unobserved(only_note(on_tone(play(pluck), Wave::saw, 300))), (Keys{"release", "gate"}));

  const NoteFinding early = only_note(play(usual_settings(), 0.05, 0.15));
  EXPECT_EQ(unobserved(early), (Keys{"decay", "sustain"}));
  EXPECT_NEAR(early.gate.count(), 0.15, kFrame);
  EXPECT_NEAR(early.settings.release.count(), 0.2, kFrame);

  Adsr organ = usual_settings();
  organ.sustain = 1;
  const NoteFinding full = only_note(play(organ));
  EXPECT_EQ(unobserved(full), (Keys{"decay"}));
  EXPECT_EQ(full.settings.sustain, 1);

  Signal cut = play(usual_settings());
  cut.samples.resize(kSignalRate / 2);
  const NoteFinding held = only_note(cut);
  EXPECT_EQ(unobserved(held), (Keys{"release", "gate"}));
  EXPECT_EQ(remark_texts(held).at(0),
            "it is cut off at 50% of its peak, by the next note or the end of the signal");
}

TEST(Analyze, FindsNotesApartAndRetriggered) {
  const std::vector<Gate> gates = gates_of({{0.2, 0.4}, {0.7, 0.5}, {1.7, 0.3}});
  for (const Retrigger retrigger : {Retrigger::level, Retrigger::zero}) {
    Envelope envelope = make_envelope(usual_settings());
    envelope.retrigger = retrigger;
    const Signal control = control_signal(envelope, gates);
    for (const Signal& signal : {control, on_tone(control, Wave::sine, 500)}) {
      const Analysis analysis = analyze(signal);
      const double slack = analysis.kind == SignalKind::control ? kFrame : 0.001;
      ASSERT_EQ(analysis.notes.size(), gates.size());
      for (std::size_t i = 0; i < gates.size(); ++i) {
        EXPECT_NEAR(analysis.notes[i].start.count(), gates[i].start.count(), slack);
        EXPECT_NEAR(analysis.notes[i].gate.count(), gates[i].duration.count(), slack);
        expect_settings(analysis.notes[i], usual_settings(), slack, 0.002);
      }
    }
  }
}

TEST(Analyze, TakesVoltsWithAnOffsetEitherWayUp) {
  for (const auto& [gain, offset] :
       {std::pair{5.0, 0.0}, {5.0, -1.0}, {5.0, 2.0}, {-3.0, 0.0}, {-3.0, 4.0}}) {
    SCOPED_TRACE(testing::Message() << gain << " " << offset);
    const Analysis analysis =
        analyze(with_noise(scaled(play(usual_settings()), gain, offset), 0.005));
    ASSERT_EQ(analysis.notes.size(), 1U);
    EXPECT_EQ(analysis.kind, SignalKind::control);
    EXPECT_EQ(analysis.is_inverted, gain < 0);
    EXPECT_NEAR(analysis.rest_level, offset, 0.005);
    EXPECT_NEAR(analysis.notes[0].peak, std::abs(gain), 0.01);
    expect_settings(analysis.notes[0], usual_settings(), 0.001, 0.002);
  }
}

TEST(Analyze, SaysWhenAdsrFitsBadly) {
  Envelope steps = make_envelope(usual_settings());
  steps.stages = {{"a", 0.4, Seconds(0.005)}, {"b", 0.4, Seconds(0.2)}, {"c", 1, Seconds(0.005)}};
  const NoteFinding note = only_note(control_signal(steps, gates_of({{0, 0.5}})));
  EXPECT_TRUE(note.is_poor_fit);
  EXPECT_GT(note.rms_error, 0.02);
}

TEST(Analyze, GivesSoundValuesEvenForJumbles) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    Signal jumble{std::vector<float>(60), kSignalRate};
    for (std::size_t i = 0; i < jumble.samples.size(); ++i) {
      jumble.samples[i] = static_cast<float>(random_bits(seed, i / (4 + seed % 3)) % 4);
    }
    for (const NoteFinding& note : analyze(jumble, {SignalKind::control}).notes) {
      EXPECT_GE(note.gate.count(), 0) << seed;
      EXPECT_TRUE(std::isfinite(note.rms_error)) << seed;
    }
  }
}

TEST(Analyze, RefusesSilenceAndNoise) {
  const Signal silence{std::vector<float>(4000), kSignalRate};
  for (const Signal& signal : {silence, scaled(silence, 1, 0.3), with_noise(silence, 0.01)}) {
    EXPECT_TRUE(holds(refusal_of([&] { analyze(signal); }), "silent"));
  }
}

}  // namespace
}  // namespace adsr::test
