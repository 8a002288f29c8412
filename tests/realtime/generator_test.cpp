#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/envelope/generator.h"
#include "tests/realtime/allocations.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

TEST(Generator, ReportsItsStageAndLevel) {
  Generator generator(make_envelope({.attack = 40ms, .decay = 20ms, .release = 20ms}),
                      SampleRate(100));
  std::array<float, 4> block{};
  generator.note_off();
  EXPECT_EQ(generator.stage(), "idle");
  generator.note_on();
  EXPECT_EQ(generator.stage(), "attack");
  generator.fill(block);
  EXPECT_EQ(block, (std::array<float, 4>{0, 0.25, 0.5, 0.75}));
  EXPECT_EQ(generator.stage(), "decay");
  EXPECT_EQ(generator.level(), 1);
  generator.fill(block);
  EXPECT_EQ(generator.stage(), "sustain");
  generator.note_off();
  EXPECT_EQ(generator.stage(), "release");
  generator.fill(block);
  EXPECT_EQ(block, (std::array<float, 4>{0.5, 0.25, 0, 0}));
  EXPECT_FALSE(generator.active());
}

TEST(Generator, ResetGoesIdleAtOnce) {
  Generator generator(make_envelope({}), SampleRate(100));
  std::array<float, 4> block{};
  generator.note_on();
  generator.fill(block);
  generator.reset();
  EXPECT_EQ(generator.stage(), "idle");
  EXPECT_EQ(generator.level(), 0);
}

TEST(Generator, AllocatesNothingOnceBuilt) {
  Envelope envelope{{{"a stage with a name too long for a small string", 1, 1ms, {-3}},
                     {"down", 0.2, 2ms, {0, true}},
                     {.name = "up", .target = 0.6, .slope = 300}},
                    {{.name = "release", .tau = 2ms, .aim = -0.01}},
                    0};
  envelope.early_release = EarlyRelease::multiply;
  const std::size_t before_building = allocator_calls();
  Generator generator(envelope, SampleRate(48000));
  const std::size_t once_built = allocator_calls();
  ASSERT_GT(once_built, before_building);
  std::array<float, 200> block{};
  for (int note = 0; note < 50; ++note) {
    generator.note_on();
    generator.fill(block);
    generator.note_off();
    generator.fill(block);
    if (generator.stage() != "release" || generator.level() > 1 || note % 7 == 0) generator.reset();
  }
  EXPECT_EQ(allocator_calls(), once_built);
}

TEST(Generator, PlaysADialect) {
  const Adsr settings{.attack = 40ms, .decay = 0s, .release = 40ms, .like = Dialect("JUCE")};
  Generator generator(make_envelope(settings), SampleRate(100));
  std::array<float, 5> block{};
  generator.note_on();
  generator.fill(block);
  EXPECT_EQ(block, (std::array<float, 5>{0, 0.25, 0.5, 0.75, 0.5}));
  generator.note_on();
  generator.fill(block);
  EXPECT_EQ(block, (std::array<float, 5>{0.5, 0.75, 0.5, 0.5, 0.5}));
}

TEST(Generator, IsTheDefaultAdsrAt48KilohertzByDefault) {
  Generator generator;
  std::vector<float> levels(6000);
  generator.note_on();
  generator.fill(levels);
  EXPECT_EQ(levels[240], 0.5);
  EXPECT_EQ(levels[480], 1);
  EXPECT_EQ(levels[2880], 0.75);
  EXPECT_EQ(levels[5280], 0.5);
}

TEST(Generator, ACopyGoesOnAloneFromTheSamePoint) {
  Generator assigned;
  {
    Generator original(make_envelope({}), SampleRate(100));
    original.set({.attack = 40ms});
    original.note_on();
    original.next();
    Generator copy = original;
    EXPECT_EQ(copy.next(), 0.25);
    EXPECT_EQ(original.level(), 0.25);
    assigned = copy;
  }
  EXPECT_EQ(assigned.stage(), "attack");
  EXPECT_EQ(assigned.next(), 0.5);
  Generator moved = std::move(assigned);
  assigned = moved;
  EXPECT_EQ(assigned.next(), 0.75);
  EXPECT_EQ(moved.next(), 0.75);
}

TEST(Generator, FollowsAGateSignalAcrossCallsAndInPlace) {
  Generator generator(make_envelope({.attack = 40ms, .release = 20ms}), SampleRate(100));
  std::array<float, 4> block{-1, NAN, 0.1F, 5};
  generator.fill(block, block);
  EXPECT_EQ(block, (std::array<float, 4>{0, 0, 0, 0.25}));
  generator.fill(block, std::array<float, 6>{1, 0, 1, 1, 0, 0});
  EXPECT_EQ(block, (std::array<float, 4>{0.5, 0.75, 0.375, 0.53125}));
  generator.fill(block, std::array<float, 1>{1});
  EXPECT_EQ(block, (std::array<float, 4>{0.6875, 0.84375, 1, 0.95F}));
}

TEST(Generator, AStageWithOnlyATauIsAOnePole) {
  Generator generator({{{.name = "rise", .target = 1, .tau = 1s}}, {{.name = "fall", .tau = 2s}}},
                      SampleRate(1));
  generator.note_on();
  EXPECT_EQ(generator.next(), 0);
  EXPECT_NEAR(generator.level(), 1 - std::exp(-1), 1e-7);
  generator.note_off();
  generator.next();
  EXPECT_NEAR(generator.level(), (1 - std::exp(-1)) * std::exp(-0.5), 1e-7);
}

TEST(Generator, KeepsTimeThroughAnHourOfAFastLoop) {
  constexpr double kHalf = 0.00123;
  Generator generator({{{"up", 1, Seconds(kHalf)}, {"down", 0, Seconds(kHalf)}}, {{"release"}}, 0},
                      SampleRate(7));
  generator.note_on();
  std::vector<float> levels(7 * 3600);
  generator.fill(levels);
  EXPECT_NEAR(generator.level(), 1 - std::abs(std::fmod(3600 / kHalf, 2) - 1), 1e-6);
}

TEST(Settings, WarnOfEachTimeThatIsClamped) {
  EXPECT_EQ(settings_warnings({.attack = 0s, .release = 20.5s}),
            (Warnings{"attack 0 s is clamped to 0.001 s; set clamp to false to keep it",
                      "release 20.5 s is clamped to 10 s; set clamp to false to keep it"}));
  EXPECT_EQ(settings_warnings({.release = 20s, .clamp = false}), Warnings{});
  EXPECT_EQ(settings_warnings({.sustain = 0}), Warnings{});
  EXPECT_EQ(settings_warnings({.release = 20s, .like = Dialect("vcv")}),
            Warnings{"release 20 s is clamped to 10 s, as in vcv"});
}

TEST(Generator, RefusesAnInvalidEnvelope) {
  EXPECT_THROW(Generator(make_envelope({.sustain = NAN}), SampleRate(100)), InputError);
  EXPECT_THROW(Generator(make_envelope({.attack = -1s}), SampleRate(100)), InputError);
  EXPECT_THROW(Generator(Envelope{}, SampleRate(100)), InputError);
  EXPECT_THROW(SampleRate(0), InputError);
}

}  // namespace
}  // namespace adsr::test
