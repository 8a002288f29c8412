// Settings that change while a note sounds. At 1000 Hz a frame is a millisecond.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <vector>

#include "adsr/envelope/generator.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

const Adsr kSettings{.attack = 100ms, .decay = 100ms, .sustain = 0.5, .release = 100ms};
constexpr double kExact = 1e-6;

float after(Generator& generator, std::size_t frames) {
  std::vector<float> levels(frames);
  generator.fill(levels);
  return generator.level();
}

Generator held_for(std::size_t frames, const Envelope& envelope = make_envelope(kSettings)) {
  Generator generator(envelope, SampleRate(1000));
  generator.note_on();
  after(generator, frames);
  return generator;
}

template <class Value, class Given>
Adsr with(Value Adsr::*key, Given value, Adsr settings = kSettings) {
  settings.*key = value;
  return settings;
}

TEST(Changes, AStageKeepsTheShareOfItsTimeThatItHasUsed) {
  Generator generator = held_for(25);
  generator.set(with(&Adsr::attack, 400ms));
  EXPECT_NEAR(generator.level(), 0.25, kExact);
  EXPECT_NEAR(after(generator, 100), 0.5, kExact);
  generator.set(with(&Adsr::attack, 20ms));
  EXPECT_NEAR(after(generator, 9), 0.95, kExact);
  EXPECT_EQ(after(generator, 1), 1);
  EXPECT_EQ(generator.stage(), "decay");
}

TEST(Changes, ANewTimeOnlyStretchesTheRestOfAnyCurve) {
  std::vector<Adsr> all{with(&Adsr::release_curve, Curve{-5}),
                        with(&Adsr::release_curve, Curve{.degree = 3}),
                        with(&Adsr::release_curve, Curve{.exponential = true})};
  for (const char* name : {"daisysp", "earlevel", "soundfont", "vcv"})
    all.push_back(with(&Adsr::like, Dialect(name)));
  for (const Adsr& settings : all) {
    Generator steady = held_for(3000, make_envelope(settings));
    steady.note_off();
    after(steady, 20);
    Generator changed = steady;
    changed.set(with(&Adsr::release, 300ms, settings));
    for (int frame = 0; steady.active() || changed.active(); ++frame)
      ASSERT_NEAR(after(changed, 3), after(steady, 1), kExact) << frame;
  }
}

TEST(Changes, ADecayRunsTheRestOfItsCurveToTheNewSustain) {
  const Adsr bent = with(&Adsr::decay_curve, Curve{-4});
  Generator generator = held_for(150, make_envelope(bent));
  const double level = generator.level();
  generator.set(with(&Adsr::sustain, 0.1, bent));
  EXPECT_NEAR(after(generator, 25), std::lerp(level, 0.1, std::expm1(-1) / std::expm1(-2)), kExact);
  EXPECT_NEAR(after(generator, 25), 0.1, kExact);
  EXPECT_EQ(generator.stage(), "sustain");
}

TEST(Changes, ANewSustainIsReachedIn5Milliseconds) {
  for (const std::size_t frames : {199U, 200U, 500U}) {
    Generator generator = held_for(frames);
    const double level = generator.level();
    generator.set(with(&Adsr::sustain, 1));
    EXPECT_NEAR(after(generator, 2), std::lerp(level, 1, 0.4), kExact);
    EXPECT_EQ(generator.stage(), "sustain");
    EXPECT_EQ(after(generator, 3), 1);
    EXPECT_EQ(after(generator, 1000), 1);
  }
}

TEST(Changes, ATimeThatIsTurnedToNothingIsNoJump) {
  Generator generator = held_for(50);
  generator.set_rate(SampleRate(48000));
  generator.set(with(&Adsr::clamp, false, with(&Adsr::attack, 0s)));
  EXPECT_NEAR(generator.level(), 0.5, kExact);
  EXPECT_NEAR(after(generator, 12), 0.75, kExact);
  generator.reset();
  generator.note_on();
  EXPECT_EQ(generator.level(), 1);
}

TEST(Changes, ADelayOrAHoldMayComeAndGo) {
  Generator generator = held_for(10, make_envelope(with(&Adsr::delay, 20ms)));
  generator.set(with(&Adsr::delay, 40ms));
  EXPECT_NEAR(after(generator, 30), 0.1, kExact);
  generator.set(with(&Adsr::hold, 1s));
  EXPECT_EQ(after(generator, 200), 1);
  EXPECT_EQ(generator.stage(), "hold");
  generator.set(kSettings);
  EXPECT_NEAR(after(generator, 50), 0.75, kExact);
}

TEST(Changes, ValuesAreClampedAndANaNKeepsTheOldOne) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  Generator generator = held_for(0, make_envelope(with(&Adsr::attack_curve, Curve{2})));
  generator.set({.delay = -1s,
                 .attack = Seconds(NAN),
                 .decay = -5s,
                 .sustain = -kInfinity,
                 .release = Seconds(kInfinity),
                 .attack_curve = {NAN}});
  EXPECT_NEAR(after(generator, 50), std::expm1(1) / std::expm1(2), kExact);
  Generator released = generator;
  EXPECT_EQ(after(generator, 50), 1);
  EXPECT_EQ(after(generator, 1), 0);
  released.note_off();
  after(released, 9999);
  EXPECT_TRUE(released.active());
  after(released, 1);
  EXPECT_FALSE(released.active());
}

TEST(Changes, TheEnvelopesPeakPowerAndModesStay) {
  Envelope envelope = make_envelope(kSettings);
  envelope.peak = 0.5;
  envelope.power = 2;
  envelope.retrigger = Retrigger::zero;
  envelope.early_release = EarlyRelease::finish;
  Generator generator = held_for(0, envelope);
  generator.set(with(&Adsr::like, Dialect("juce")));
  generator.note_off();
  EXPECT_EQ(after(generator, 100), 0.5);
  EXPECT_EQ(after(generator, 100), 0.125);
  generator.note_on();
  EXPECT_EQ(generator.level(), 0);
}

TEST(Changes, ADialectBringsItsRetrigger) {
  Generator generator = held_for(500);
  generator.set(with(&Adsr::like, Dialect("juce")));
  generator.note_on();
  EXPECT_EQ(after(generator, 50), 1);
  generator.set(kSettings);
  after(generator, 500);
  generator.note_on();
  EXPECT_EQ(after(generator, 50), 0.75);
}

TEST(Changes, ALoopBecomesAnAdsrWithoutAJump) {
  Generator generator =
      held_for(350, {{{"up", 1, 100ms}, {"down", 0, 100ms}}, {{"a", 0.1, 1s}, {"b", 0, 1s}}, 0});
  generator.set(with(&Adsr::sustain, 0.25));
  EXPECT_NEAR(generator.level(), 0.5, kExact);
  EXPECT_EQ(generator.stage(), "decay");
  EXPECT_EQ(after(generator, 50), 0.25);
  EXPECT_EQ(after(generator, 500), 0.25);
}

TEST(Changes, ANewRateGoesOnFromTheSamePointInTime) {
  Generator generator = held_for(25);
  generator.set_rate(SampleRate(8000));
  EXPECT_NEAR(generator.level(), 0.25, kExact);
  EXPECT_NEAR(after(generator, 1001), 0.75 - 0.5 / 800, kExact);
  generator.set_rate(SampleRate(100));
  EXPECT_NEAR(after(generator, 1), 0.7 - 0.5 / 800, kExact);
}

}  // namespace
}  // namespace adsr::test
