#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/convert/closest.h"
#include "adsr/analysis/convert/convert.h"
#include "adsr/envelope/dialect_rules.h"
#include "adsr/io/report/dialect_report.h"
#include "adsr/io/score/builtin_presets.h"
#include "adsr/io/score/preset_writer.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

convert::Conversion converted(const std::string& preset, std::string_view to,
                              const std::vector<Gate>& gates = {}) {
  return convert::convert(load(preset).score, gates, Dialect(to));
}

dialect::Knobs knobs_in(const convert::Conversion& conversion) {
  return dialect::knobs_of(settings_of(conversion.instrument.envelope, {}));
}

// From the renderer's frames, which convert does not use.
struct Difference {
  double largest = 0;
  double squares = 0;
};

Difference difference_of(const Envelope& one, const Envelope& other,
                         const std::vector<Gate>& gates) {
  Samples first = envelope_samples(one, gates, 8000);
  Samples second = envelope_samples(other, gates, 8000);
  first.resize(std::max(first.size(), second.size()));
  second.resize(first.size());
  Difference found;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const double difference = std::abs(first[i] - second[i]);
    found = {std::max(found.largest, difference), found.squares + difference * difference};
  }
  return found;
}

TEST(Convert, FromSfizzToSoundfontScalesDecayAndRelease) {
  const std::vector<std::pair<std::string, std::vector<Gate>>> cases{
      {"0.5", {}}, {"0", {}}, {"0.5", {{0s, 0.01s}}}};
  for (const auto& [sustain, gates] : cases) {
    const auto found =
        converted(R"({"like": "sfizz", "attack": 0.05, "decay": 1, "release": 2, "sustain": )" +
                      sustain + "}",
                  "soundfont", gates);
    EXPECT_EQ(knobs_in(found).attack, 0.05);
    EXPECT_EQ(knobs_in(found).decay, 1.279);
    EXPECT_EQ(knobs_in(found).sustain, std::stod(sustain));
    EXPECT_EQ(knobs_in(found).release, 2.558);
    EXPECT_LT(found.gap.largest, 2e-4);
    EXPECT_TRUE(conversion_warnings(found).empty());
  }
}

TEST(Convert, KeepsTheUsersNumbersWhereTheLawIsTheSame) {
  for (const Dialect like : Dialect::all()) {
    const auto found = converted(R"({"attack": 0.0123456, "decay": 0.234567, "sustain": 0.345678,
        "hold": 0.01, "power": 2, "like": ")" +
                                     std::string(like.name()) + "\"}",
                                 like.name());
    EXPECT_EQ(knobs_in(found).attack, 0.0123456) << like.name();
    EXPECT_EQ(knobs_in(found).decay, 0.234567) << like.name();
    EXPECT_EQ(found.gap.largest, 0) << like.name();
  }
}

TEST(Convert, NoNearbySettingIsCloserAndTheGapIsTrue) {
  const std::string preset =
      R"({"attack": 0.05, "decay": 0.2, "sustain": 0.4, "release": 0.1, "curve": -2})";
  const Envelope source = envelope_from(preset);
  const std::vector<Gate> gates{{0s, 0.6s}, {0.65s, 0.1s}};
  for (const Dialect like : Dialect::all()) {
    SCOPED_TRACE(like.name());
    const auto found = converted(preset, like.name(), gates);
    const auto difference_at = [&](const dialect::Knobs& knobs) {
      return difference_of(
          source, resolve(convert::with_knobs(found.instrument.envelope, knobs), {}), gates);
    };
    const Difference own = difference_at(knobs_in(found));
    EXPECT_NEAR(found.gap.largest, own.largest, 0.01);
    EXPECT_EQ(found.gap.is_wide || found.gap.is_brief, own.largest > 0.05);
    for (const dialect::Knob& knob : dialect::kKnobs) {
      for (const double factor : {0.5, 0.95, 1.05, 2.0}) {
        dialect::Knobs other = knobs_in(found);
        other.*knob.value *= factor;
        EXPECT_GT(difference_at(other).squares, own.squares * 0.999) << knob.name << factor;
      }
    }
  }
}

TEST(Convert, WritesOnlyWhatTheProgramPlaysSoundly) {
  for (const Dialect like : Dialect::all()) {
    const auto found =
        converted(R"({"attack": 0, "decay": 0, "release": 0, "clamp": false})", like.name());
    EXPECT_EQ(stage_warnings(found.instrument.envelope), Warnings()) << like.name();
  }
  EXPECT_EQ(knobs_in(converted(R"({"like": "juce", "release": 100})", "bbx")).release, 10);
}

TEST(Convert, KeepsRanges) {
  const EnvelopeSpec spec =
      converted(
          R"({"like": "sfizz", "release": {"key": [1, 2]}, "attack": {"velocity": [0.2, 0.1]}})",
          "soundfont")
          .instrument.envelope;
  EXPECT_EQ(settings_of(spec, {.velocity = 0, .key = 0}).attack, Seconds(0.2));
  EXPECT_EQ(settings_of(spec, {.velocity = 1, .key = 0}).release, Seconds(1.279));
  EXPECT_EQ(settings_of(spec, {.velocity = 1, .key = 1}).release, Seconds(2.558));
  EXPECT_FALSE(spec.decay.value_or(0).is_range());
}

TEST(Convert, ADecayThatIsFarTooLongDoesNotSpoilTheAttack) {
  for (const std::string sustain : {"0", "0.1"}) {
    const std::string keys = R"("attack": 0.01, "sustain": )" + sustain;
    EXPECT_LT(
        knobs_in(converted("{" + keys + R"(, "like": "soundfont", "decay": 2})", "juce")).attack,
        0.02);
    EXPECT_LT(converted("{" + keys + R"(, "curve": "exponential", "decay": 0.5})", "vcv").gap.rms,
              0.02);
  }
}

TEST(Convert, ASettingThatOneEndOfARangeHidesComesFromTheRest) {
  const std::string preset = R"({"like": "sfizz", "sustain": {"velocity": [0, 1]}, "decay": 2})";
  const EnvelopeSpec spec = converted(preset, "soundfont").instrument.envelope;
  EXPECT_EQ(settings_of(spec, {.velocity = 1}).decay, Seconds(2.558));
  EXPECT_EQ(settings_of(spec, {.velocity = 0.5}).sustain, 0.5);
}

TEST(Convert, SilenceIsNoConversion) {
  const auto found = converted(
      R"({"like": "csound-mxadsr", "attack": 0.24, "decay": 0.2, "sustain": 0})", "liquidsfz");
  EXPECT_EQ(knobs_in(found).attack, 0.24);
  EXPECT_TRUE(found.gap.is_wide);
}

TEST(Convert, NoEndlessDecayStandsInForAHighSustain) {
  for (const std::string sustain : {"0.9", "0.99", "1"}) {
    const auto found =
        converted(R"({"like": "soundfont", "decay": 2, "sustain": )" + sustain + "}", "juce");
    EXPECT_NEAR(knobs_in(found).sustain, std::stod(sustain), 0.02);
  }
}

TEST(Convert, SaysWhatItCannotKeep) {
  const auto found = converted(R"({"preset": "tremolo", "early_release": "finish",
      "expect": [{"max_step": 0.5}, {"stage": "dip", "time": [0, 1]}]})",
                               "bbx");
  EXPECT_TRUE(found.gap.is_wide);
  const Warnings warnings = conversion_warnings(found);
  ASSERT_EQ(warnings.size(), 5);
  EXPECT_TRUE(holds(warnings[0], "no settings of bbx come close"));
  EXPECT_TRUE(holds(warnings[1], "bbx has no loop"));
  EXPECT_TRUE(holds(warnings[2], R"(a retrigger is "zero" in bbx, and was "level")"));
  EXPECT_TRUE(holds(warnings[3], "early_release"));
  EXPECT_TRUE(holds(warnings[4], "loses 1 expectation "));
  EXPECT_EQ(found.instrument.expect.size(), 1);
}

TEST(PresetWriter, WhatItWritesSoundsTheSameAndWritesTheSame) {
  std::vector<std::string> presets{
      R"({"name": "a \"b\"", "mono": true, "pan": {"key": [-1, 1]}, "wave": "pulse", "width": 0.2,
          "stages": [{"to": 1, "slope": 20}, {"to": 0.1, "aim": 0, "time": 0.1}, {"to": 0.5, "time": 0.1, "curve": "exponential"}],
          "release": 0, "clamp": false, "filter": {"type": "highpass", "cutoff": 500, "envelope": {"like": "vcv", "delay": 0.1}}})"};
  for (const BuiltinPreset& preset : builtin_presets()) presets.emplace_back(preset.json);
  for (const std::string& preset : presets) {
    const Instrument instrument = load(preset).score.instruments.front();
    const std::string written = preset_as_json(instrument);
    const Input again = load(written);
    EXPECT_EQ(rendered(written, 8000), rendered(preset, 8000)) << written;
    EXPECT_EQ(preset_as_json(again.score.instruments.front()), written);
    EXPECT_EQ(again.score.instruments.front().expect.size(), instrument.expect.size());
    EXPECT_EQ(again.score.instruments.front().mono, preset.find("mono") != std::string::npos);
    EXPECT_TRUE(again.warnings.empty());
  }
}

}  // namespace
}  // namespace adsr::test
