#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/signals.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

struct Worked {
  std::string change;
  std::vector<Gate> gates;
  std::vector<std::pair<double, double>> outputs;
  std::size_t frames;
};

TEST(Equations, GiveTheWorkedValues) {
  const std::vector<Gate> twice{{0s, 1s}, {1.1s, 1s}};
  const std::vector<Worked> rows{
      {"", {{0s, 1s}}, {{0.05, 0.5}, {0.15, 0.75}, {0.5, 0.5}, {1.1, 0.25}}, 57600},
      {"", {{0s, 0.08s}}, {{0.08, 0.8}, {0.18, 0.4}}, 13440},
      {"", {{0s, 0.2s}}, {{0.2, 0.5}, {0.3, 0.25}}, 19200},
      {R"("sustain": 0)", {{0s, 0.15s}}, {{0.25, 0.25}}, 16800},
      {R"("curve": -4)", {{0s, 1s}}, {{0.05, 0.880797}, {0.15, 0.559601}, {1.1, 0.0596015}}, 57600},
      {R"("curve": "exponential")",
       {{0s, 1s}},
       {{0.05, 0.968254}, {0.1, 0.998992}, {0.2, 0.500503}, {1.1, 0.0158728}},
       66258},
      {R"("curve": "quadratic")", {{0s, 1s}}, {{0.05, 0.75}, {0.15, 0.625}, {1.1, 0.125}}, 57587},
      {R"("curve": "cubic")", {{0s, 1s}}, {{0.05, 0.875}, {0.15, 0.5625}, {1.1, 0.0625}}, 57480},
      {R"("curve": "quartic")",
       {{0s, 1s}},
       {{0.05, 0.9375}, {0.15, 0.53125}, {1.1, 0.03125}},
       57239},
      {"", twice, {{1.1, 0.25}, {1.15, 0.625}, {1.2, 1}}, 110400},
      {R"("retrigger": "slope")", twice, {{1.15, 0.75}, {1.175, 1}, {1.2, 0.875}}, 110400},
      {R"("retrigger": "zero")", twice, {{1.1, 0}, {1.15, 0.5}}, 110400},
      {R"("retrigger": "legato")", {{0s, 1s}, {0.5s, 1s}}, {{0.55, 0.5}, {1.6, 0.25}}, 81600},
      {R"("early_release": "finish")", {{0s, 0.05s}}, {{0.1, 1}, {0.3, 0.25}}, 19200},
      {R"("early_release": "multiply", "power": 2)",
       {{0s, 0.05s}},
       {{0.1, 0.5625}, {0.15, 0.140625}},
       12000},
  };
  on_every_target([&] {
    for (const Worked& row : rows) {
      SCOPED_TRACE(row.change);
      const Envelope envelope =
          envelope_from(R"({"attack": 0.1, "decay": 0.1, "release": 0.2, )" + row.change + "}");
      const Samples samples = envelope_samples(envelope, row.gates, 48000);
      ASSERT_EQ(samples.size(), row.frames);
      for (const auto& [time, output] : row.outputs) {
        EXPECT_NEAR(samples[static_cast<std::size_t>(std::lround(time * 48000))], output, 1e-6)
            << time;
        EXPECT_NEAR(reference_levels(envelope, row.gates)(time), output, 1e-6) << time;
      }
    }
  });
}

Samples at_100_hz(const std::string& json, const std::vector<Gate>& gates) {
  return envelope_samples(envelope_from(json), gates, 100);
}

TEST(Equations, ARampReachesItsTarget) {
  EXPECT_EQ(at_100_hz(R"({"attack": 0.04, "decay": 0.02, "release": 0.02})", {{0s, 0.07s}}),
            (Samples{0, 0.25, 0.5, 0.75, 1, 0.75, 0.5, 0.5, 0.25}));
}

TEST(Equations, AStartBetweenFramesIsNotRounded) {
  EXPECT_EQ(at_100_hz(R"({"attack": 0.04, "release": 0.01})", {{5ms, 20ms}}),
            (Samples{0, 0.125, 0.375, 0.25}));
}

TEST(Equations, ZeroTimesJump) {
  const std::string instant = R"({"attack": 0, "decay": 0, "release": 0.02, "clamp": false})";
  EXPECT_EQ(at_100_hz(instant, {{0s, 0.02s}}), (Samples{0.5, 0.5, 0.5, 0.25}));
  EXPECT_EQ(at_100_hz(instant, {{0s, 0s}}), (Samples{0.5, 0.25}));
}

TEST(Equations, DelayKeepsItsLevelAndHoldItsPeak) {
  EXPECT_EQ(
      at_100_hz(R"({"delay": 0.01, "attack": 0.02, "hold": 0.01, "decay": 0.01, "release": 0.02})",
                {{0s, 0.06s}, {0.07s, 0.02s}}),
      (Samples{0, 0, 0.5, 1, 1, 0.5, 0.5, 0.25, 0.25, 0.625, 0.3125}));
}

TEST(Equations, HoldGoesOnApproachingAfterAnExponentialAttack) {
  const Samples samples =
      at_100_hz(R"({"attack": 0.69, "hold": 1, "curve": "exponential"})", {{0s, 2s}});
  EXPECT_NEAR(samples[100], 1 - std::exp(-10), 1e-7);
}

TEST(Equations, ALoopRepeatsFromItsIndex) {
  EXPECT_EQ(
      at_100_hz(
          R"({"stages": [{"to": 1, "time": 0.01}, {"to": 0.5, "time": 0.02}, {"to": 1, "time": 0.01}],
                          "loop": 1, "release": 0.01})",
          {{0s, 0.07s}}),
      (Samples{0, 1, 0.75, 0.5, 1, 0.75, 0.5, 1}));
}

TEST(Equations, TheGateFallsWithTheNoteThatStartedLast) {
  EXPECT_EQ(at_100_hz(R"({"release": 0.1})", {{0s, 5s}, {1s, 1s}}).size(), 210U);
}

TEST(Equations, ANoteOffComesBeforeACoincidentNoteOn) {
  const Samples samples =
      at_100_hz(R"({"retrigger": "legato"})", {{Seconds(0.1), Seconds(0.2)}, {Seconds(0.3), 1s}});
  EXPECT_EQ(samples[31], 1);
}

TEST(Equations, AVeryShortGateReleasesAndEnds) {
  const Samples samples = envelope_samples(make_envelope({}), {{{0s, 10us}}}, 48000);
  EXPECT_NEAR(samples[1], 0.001, 1e-7);
  EXPECT_EQ(samples.size(), 14387U);  // 0.3 s less the part below the floor.
}

TEST(Equations, ANoteOffOnABoundaryIsContinuous) {
  for (const int frames : {479, 480, 481, 5279, 5280, 5281}) {
    const Samples samples =
        envelope_samples(make_envelope({}), {{{0s, Seconds(frames / 48000.0)}}}, 48000);
    for (std::size_t i = 1; i < samples.size(); ++i)
      ASSERT_LE(std::abs(samples[i] - samples[i - 1]), 1.001 / 480) << frames;
  }
}

TEST(Equations, SlowRampsAndLateLoopsStayExact) {
  const std::vector<Gate> gates{{0s, 3599s}};
  for (
      const char* json :
      {R"({"attack": 3600, "clamp": false})", R"({"attack": 3600, "clamp": false, "curve": 1e-9})",
       R"({"attack": 3600, "clamp": false, "curve": 30, "power": 3.5})",
       R"({"stages": [{"to": 1, "time": 0.013, "tau": 900}, {"to": 0, "time": 0.02, "tau": 2000}], "loop": 0})"}) {
    const Envelope envelope = envelope_from(json);
    const auto expected = reference_levels(envelope, gates);
    for (const int rate : {1, 44100, 768000}) {
      Samples samples(5000);
      const Frame first = Frame{3598} * rate;
      timeline_of(envelope, gates).fill(samples, first, SampleRate(rate));
      EXPECT_LT(largest_error(samples, rate, expected, first), 1e-7) << json << rate;
    }
  }
}

}  // namespace
}  // namespace adsr::test
