#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/support/signals.h"

namespace adsr::test {
namespace {

struct Setting {
  std::string type = "lowpass";
  double cutoff = 500;
  double q = 2;
  double octaves = 4;
  std::string envelope = R"({"attack": 0.01, "decay": 0.3, "sustain": 0.2})";
  int rate = 48000;
  double seconds = 0.02;
  std::string wave = "saw";
  int voices = 1;  // All play the same note, each at its share of the gain.
};

// The RMS difference in decibels from a filter in double that takes a new cutoff at every frame.
double error_of(const Setting& setting) {
  const auto note = [&setting](const std::string& filter) {
    std::string notes;
    for (int i = 0; i < setting.voices; ++i) {
      notes += fmt::format(R"({{"start": 0, "duration": {}, "frequency": 110, "gain": {}}},)",
                           setting.seconds, 1.0 / setting.voices);
    }
    return rendered(
        fmt::format(
            R"({{"instruments": {{"a": {{"wave": "{}", "attack": 0, "sustain": 1, "release": 0, "clamp": false, {}}}}},
                                    "notes": [{}]}})",
            setting.wave, filter, notes),
        setting.rate);
  };
  const Samples dry = note("");
  const Samples wet = note(fmt::format(
      R"("filter": {{"type": "{}", "cutoff": {}, "q": {}, "octaves": {}, "envelope": {}}})",
      setting.type, setting.cutoff, setting.q, setting.octaves, setting.envelope));
  const auto sweep =
      reference_levels(envelope_from(setting.envelope), {{{Seconds(0), Seconds(setting.seconds)}}});
  double first_state = 0;
  double second_state = 0;
  double errors = 0;
  double powers = 0;
  for (std::size_t i = 0; i < dry.size(); ++i) {
    const double hertz =
        setting.cutoff * std::exp2(setting.octaves * sweep(static_cast<double>(i) / setting.rate));
    const double g = std::tan(std::numbers::pi *
                              std::min(std::max(hertz, 20.0), 0.45 * setting.rate) / setting.rate);
    const double high =
        (dry[i] - (1 / setting.q + g) * first_state - second_state) / (1 + g / setting.q + g * g);
    const double band = g * high + first_state;
    const double low = g * band + second_state;
    first_state = g * high + band;
    second_state = g * band + low;
    const double expected = setting.type == "lowpass"    ? low
                            : setting.type == "highpass" ? high
                                                         : band / setting.q;
    errors += (wet.at(i) - expected) * (wet.at(i) - expected);
    powers += expected * expected;
  }
  return decibels(errors / powers) / 2;
}

TEST(Filter, FollowsFastAndSlowSweepsOnEveryTarget) {
  on_every_target([] {
    for (const char* type : {"lowpass", "highpass", "bandpass"}) {
      EXPECT_LT(error_of({.type = type}), -100) << type;
      EXPECT_LT(error_of({.type = type, .seconds = 0.5}), -100) << type;
    }
  });
}

TEST(Filter, FollowsCurvesLoopsAndTheBoundsOfItsCutoff) {
  EXPECT_LT(error_of({.envelope = R"({"attack": 0.05, "curve": -5})", .seconds = 0.3}), -100);
  EXPECT_LT(
      error_of(
          {.envelope = R"({"stages": [{"to": 1, "time": 0.001}, {"to": 0, "time": 0}], "loop": 0})",
           .seconds = 0.3}),
      -100);
  EXPECT_LT(error_of({.cutoff = 5, .octaves = 14, .envelope = R"({"attack": 0.9})", .seconds = 1}),
            -90);
  EXPECT_LT(error_of({.cutoff = 9000, .octaves = -6, .seconds = 0.4}), -100);
}

TEST(Filter, ASharpResonanceStaysInTuneThroughTheFastestSlowSweep) {
  EXPECT_LT(
      error_of(
          {.cutoff = 60, .q = 40, .envelope = R"({"attack": 0.09, "sustain": 1})", .seconds = 0.3}),
      -105);
}

TEST(Filter, IsAsExactInACrowd) {
  on_every_target([] {
    EXPECT_LT(error_of({.seconds = 0.5, .voices = 32}), -100);
    EXPECT_LT(
        error_of({.envelope = R"({"attack": 0.6, "curve": -3})", .seconds = 0.5, .voices = 27}),
        -100);
  });
}

TEST(Filter, HoldsAtTheExtremesOfEverySetting) {
  for (const int rate : {30, 8000, 48000, 768000}) {
    for (const double cutoff : {1.0, 1e6}) {
      for (const double q : {0.5, 40.0}) {
        EXPECT_LT(error_of({.cutoff = cutoff,
                            .q = q,
                            .octaves = 0,
                            .rate = rate,
                            .seconds = 50000.0 / rate,
                            .wave = "noise"}),
                  -60)
            << rate << " " << cutoff << " " << q;
      }
    }
  }
}

TEST(Filter, ADyingStateLeavesNoDenormals) {
  const Samples samples =
      rendered(R"({"wave": "dc", "sustain": 1, "filter": {"type": "highpass", "cutoff": 9000}})");
  EXPECT_TRUE(std::ranges::none_of(
      samples, [](float sample) { return std::fpclassify(sample) == FP_SUBNORMAL; }));
  EXPECT_NEAR(samples[20000], 0, 1e-6);
}

}  // namespace
}  // namespace adsr::test
