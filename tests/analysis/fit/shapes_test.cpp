// `analyze` gives the numbers that were set, and not only a curve that fits.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "adsr/analysis/identify/analyze.h"
#include "tests/support/patches.h"

namespace adsr::test {
namespace {

Adsr usual_like(Dialect dialect) {
  Adsr settings = usual_settings();
  settings.like = dialect;
  return settings;
}

const DialectMatch* match_of(const NoteFinding& note, Dialect dialect) {
  const auto found = std::ranges::find_if(note.matches, [dialect](const DialectMatch& match) {
    return match.settings.like == dialect;
  });
  return found == note.matches.end() ? nullptr : &*found;
}

TEST(Shapes, AOnePoleThatStallsInSinglePrecisionIsStillOne) {
  constexpr int kRate = 48000;
  for (const double decay : {0.2, 1.0}) {
    Signal signal{std::vector<float>(4 * kRate), kRate};
    float level = 0;
    for (int frame = 0; frame < 4 * kRate - 100; ++frame) {
      const double time = static_cast<double>(frame) / kRate;
      const auto [target, length] = time < 0.05 ? std::pair(1.0F, 0.05)
                                    : time < 3  ? std::pair(0.6F, decay)
                                                : std::pair(0.0F, 0.4);
      level += (target - level) * static_cast<float>(-std::expm1(-6.9 / length / kRate));
      signal.samples[static_cast<std::size_t>(frame) + 100] = level;
    }
    const Adsr found = only_note(signal).settings;
    EXPECT_TRUE(found.decay_curve.exponential) << found.decay_curve.bend;
    EXPECT_NEAR(found.decay.count(), decay, 0.005 * decay);
  }
}

TEST(Shapes, ASteepBendStaysOne) {
  Adsr settings = usual_settings({-9});
  settings.attack_curve = {};
  const NoteFinding note = only_note(one_note(settings));
  expect_recovered(note, settings, 0.001);
  EXPECT_NEAR(note.settings.decay_curve.bend, -9, 0.01);
}

TEST(Shapes, APolynomialIsNamedWithItsWholeTime) {
  for (const int degree : {2, 3, 4}) {
    const Adsr settings = usual_settings({.degree = degree});
    for (const Signal& signal : {one_note(settings), on_tone(one_note(settings), Wave::saw, 440)}) {
      const NoteFinding note = only_note(signal);
      expect_recovered(note, settings, 0.01);
      EXPECT_EQ(note.settings.hold, Seconds(0));
      for (const auto curve : {&Adsr::attack_curve, &Adsr::decay_curve, &Adsr::release_curve})
        EXPECT_EQ((note.settings.*curve).degree, degree);
    }
  }
}

TEST(Shapes, ABendThatIsLikeAPolynomialStaysABend) {
  for (const double bend : {-2.2, -3.2, -4.2}) {
    const Adsr settings = usual_settings({bend});
    const NoteFinding note =
        only_note(with_noise(on_tone(one_note(settings), Wave::sine, 440), 0.001));
    expect_recovered(note, settings, 0.02);
  }
}

TEST(Shapes, APowerIsFoundAndItsAttackStartsWhereItDoes) {
  for (const auto& [power, attack] : {std::pair(2.0, 0.1), {4.0, 0.1}, {2.0, 0.015}}) {
    Adsr settings = usual_settings();
    settings.attack = Seconds(attack);
    Envelope envelope = make_envelope(settings);
    envelope.power = power;
    const Signal control = control_signal(envelope, gates_of({{0.1, 1}}));
    for (const Signal& signal : {control, on_tone(control, Wave::sine, 220)}) {
      SCOPED_TRACE(testing::Message() << power << " " << attack);
      const NoteFinding note = only_note(signal);
      expect_recovered(note, settings, 0.02);
      EXPECT_NEAR(note.power, power, 0.02);
      EXPECT_NEAR(note.start.count(), 0.1, 0.002);
    }
  }
}

TEST(Shapes, AnAttackInDecibelsStartsWhereItDoes) {
  const Signal control = one_note(usual_like(Dialect("csound-mxadsr")));
  for (const Signal& signal : {control, on_tone(control, Wave::saw, 220)}) {
    const NoteFinding note = only_note(signal);
    EXPECT_NEAR(note.start.count(), 0.1, 0.003);
    EXPECT_NEAR(note.settings.attack.count(), 0.1, 0.003);
  }
}

TEST(Shapes, EachDialectIsAmongItsMatchesAndGivesItsOwnSettingsBack) {
  for (const Dialect dialect : Dialect::all()) {
    SCOPED_TRACE(dialect.name());
    const Adsr wanted = usual_like(dialect);
    const Signal signal = one_note(wanted, 1.5);
    const NoteFinding plain = only_note(signal);
    EXPECT_FALSE(plain.settings.like);
    EXPECT_LE(plain.matches.size(), 8U);
    const DialectMatch* const match = match_of(plain, dialect);
    ASSERT_NE(match, nullptr);
    EXPECT_NEAR(match->settings.decay.count(), 0.15, 0.0015);
    const NoteFinding own = only_note(signal, {.like = dialect});
    EXPECT_EQ(own.settings.like, dialect);
    expect_recovered(own, wanted, 0.01);
  }
}

TEST(Shapes, NoDialectMatchesWhatNonePlays) {
  const Signal signal = one_note(usual_settings({2}));
  EXPECT_TRUE(only_note(signal).matches.empty());
  EXPECT_TRUE(only_note(signal, {.like = Dialect("vcv")}).is_poor_fit);
}

TEST(Shapes, TheTellingGatesDoTellTheMatchesApart) {
  const Dialect juce("juce");
  const Dialect faust("faust-adsr");
  const NoteFinding held = only_note(one_note(usual_like(juce)));
  EXPECT_NE(match_of(held, faust), nullptr);
  std::vector<Gate> gates = discriminating_gates(held).value_or(DiscriminatingGates{}).gates;
  ASSERT_FALSE(gates.empty());
  const NoteFinding last =
      analyze(control_signal(make_envelope(usual_like(juce)), gates)).notes.back();
  EXPECT_NE(match_of(last, juce), nullptr);
  EXPECT_EQ(match_of(last, faust), nullptr);
}

}  // namespace
}  // namespace adsr::test
