// Stages with a slope or an aim, against values worked out from their own formulas.
#include <gtest/gtest.h>

#include <cmath>

#include "adsr/envelope/generator.h"
#include "adsr/envelope/lengths.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

using Outputs = std::vector<std::pair<double, double>>;

// In the renderer and in the reference.
void expect_outputs(const std::string& json, const std::vector<Gate>& gates,
                    const Outputs& outputs) {
  SCOPED_TRACE(json);
  const Envelope envelope = envelope_from(json);
  const Samples samples = envelope_samples(envelope, gates, 1000);
  for (const auto& [time, output] : outputs) {
    const auto frame = static_cast<std::size_t>(std::lround(time * 1000));
    EXPECT_NEAR(frame < samples.size() ? samples[frame] : 0, output, 1e-6) << time;
    EXPECT_NEAR(reference_levels(envelope, gates)(time), output, 1e-6) << time;
  }
}

TEST(RateStages, ASlopeLastsAsLongAsItsDistanceTakes) {
  const std::string stages = R"({"stages": [{"to": 1, "slope": 10}, {"to": 0.5, "slope": 5}],
                                 "release_stages": [{"to": 0, "slope": 2}], )";
  expect_outputs(stages + "}", {{0s, 1s}}, {{0.05, 0.5}, {0.15, 0.75}, {1.2, 0.1}, {1.26, 0}});
  expect_outputs(stages + "}", {{0s, 0.02s}}, {{0.07, 0.1}, {0.121, 0}});
  const std::vector<Gate> twice{{0s, 1s}, {1.05s, 1s}};
  for (const char* const mode : {"level", "slope", "legato"}) {
    expect_outputs(stages + R"("retrigger": ")" + mode + "\"}", twice,
                   {{1.05, 0.4}, {1.11, 1}, {1.16, 0.75}});
  }
  expect_outputs(stages + R"("retrigger": "zero"})", twice, {{1.1, 0.5}, {1.15, 1}});
  expect_outputs(stages + R"("early_release": "finish"})", {{0s, 1s}, {1.05s, 0.01s}},
                 {{1.21, 0.5}, {1.26, 0.4}});
  expect_outputs(stages + R"("early_release": "multiply"})", {{0s, 0.05s}},
                 {{0.1, 0.9}, {0.3, 0.25}, {0.551, 0}});
}

TEST(RateStages, AnAimWithATauHeadsPastItsTarget) {
  const std::string json = R"({"stages": [{"to": 1, "aim": 1.2, "tau": 0.1}],
                               "release_stages": [{"to": 0, "aim": -0.1, "tau": 0.2}]})";
  const double cut = 1.2 * (1 - std::exp(-1));
  expect_outputs(
      json, {{0s, 1s}},
      {{0.179, 1.2 * (1 - std::exp(-1.79))}, {0.18, 1}, {1.2, 1.1 * std::exp(-1) - 0.1}});
  expect_outputs(json, {{0s, 0.1s}}, {{0.3, (cut + 0.1) * std::exp(-1) - 0.1}});
  EXPECT_EQ(envelope_samples(envelope_from(json), {{{0s, 1s}}}, 1000).size(),
            std::ceil(1000 + 200 * std::log(11)));
}

TEST(RateStages, AnAimThatIsNotPastTheTargetJumps) {
  for (const char* const aim : {"0.3", "0", "-1"}) {
    expect_outputs(std::string(R"({"stages": [{"to": 0.5, "tau": 1, "aim": )") + aim + "}]}",
                   {{0s, 1s}}, {{0, 0.5}});
  }
  const Warnings warnings = load(R"({"stages": [{"to": 1, "tau": 1, "aim": 1.2}],
                                     "release_stages": [{"to": 0, "tau": 1, "aim": 0.01}]})")
                                .warnings;
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_TRUE(holds(warnings[0], "release jumps, since from 1 its aim 0.01 does not lie past"));
}

TEST(RateStages, AnAimWithATimeIsGeometricOrElseStraight) {
  expect_outputs(
      R"({"stages": [{"to": 0.5, "aim": 0, "time": 0.1}, {"to": 0.005, "aim": 0, "time": 0.2},
                                {"to": 0.5, "aim": 0, "time": 0.2}, {"to": 0.1, "aim": 0.2, "time": 0.2},
                                {"to": 1, "aim": 1e6, "time": 0.2}]})",
      {{0s, 1s}}, {{0.05, 0.25}, {0.2, 0.05}, {0.4, 0.05}, {0.6, 0.3}, {0.8, 0.55}});
  // The slope of a retrigger scales its time, as any other stage's.
  expect_outputs(
      R"({"stages": [{"to": 1, "aim": 0, "time": 0.4}], "release": 0.1, "retrigger": "slope"})",
      {{0s, 1s}, {1.075s, 1s}}, {{1.225, 0.5}, {1.375, 1}});
}

TEST(RateStages, TheLengthFollowsAOnePoleBeforeIt) {
  const double level = 1 - std::exp(-1);
  expect_outputs(
      R"({"stages": [{"to": 1, "tau": 0.1, "time": 0.1}, {"to": 0, "slope": 1}, {"to": 1, "time": 1}]})",
      {{0s, 2s}}, {{0.6, level - 0.5}, {1, 0.9 - level}});
}

TEST(RateStages, ALoopIsExactAfterAMillionPasses) {
  const Envelope envelope = envelope_from(
      R"({"stages": [{"to": 0.75, "slope": 100}, {"to": 0.25, "slope": 100}], "loop": 0})");
  EXPECT_NEAR(loop_length(envelope).count(), 0.01, 1e-15);
  const std::vector<Gate> gates{{0s, 10001s}};
  Samples samples(4);
  timeline_of(envelope, gates).fill(samples, 400 * 10000 + 5, SampleRate(400));
  const Samples expected{0.25, 0.5, 0.75, 0.5};
  for (std::size_t i = 0; i < samples.size(); ++i) EXPECT_NEAR(samples[i], expected[i], 1e-6);
  double last_begin = 0;
  reference::trace(reference_notes(envelope, gates), [&](const reference::Arc& piece) {
    if (piece.name == "stage0" && piece.begin < 10000.005) last_begin = piece.begin;
  });
  EXPECT_NEAR(last_begin, 10000.0025, 1e-10);
}

TEST(RateStages, TakeRanges) {
  const std::string preset = R"({"stages": [{"to": 1, "slope": {"velocity": [2, 6]}}],
      "release_stages": [{"to": 0, "aim": {"velocity": [-1, -3]}, "tau": 1}]})";
  LoadOptions options;
  options.velocity = 0.5;
  const Score score = load(preset, options).score;
  const Envelope envelope = note_envelope(score, 0, Role::amplitude);
  EXPECT_EQ(envelope.stages[0].slope, 4);
  EXPECT_EQ(envelope.release_stages[0].aim, -2);
  EXPECT_EQ(score.notes[0].duration, 0.75s);
}

TEST(RateStages, WhatCannotBePlayedIsRefusedWithItsPlace) {
  const std::vector<std::pair<std::string, std::string>> rows{
      {R"("slope": 0)", "slope: 0 is outside"},
      {R"("slope": -2)", "no sign"},
      {R"("slope": 2, "time": 1)", "stages[0]."},
      {R"("aim": 2)", R"(aim: needs "tau" or "time")"},
      {R"("aim": 2, "tau": 1, "time": 1)", R"(aim: takes "tau" or "time", not both)"},
      {R"("aim": 0.5, "tau": 1)", R"(aim: must differ from "to")"},
      {R"("aim": {"key": [0, 1]}, "tau": 1)", R"(aim: must differ from "to")"}};
  for (const auto& [keys, message] : rows)
    EXPECT_TRUE(holds(load_error(R"({"stages": [{"to": 0.5, )" + keys + "}]}"), message));
  EXPECT_TRUE(holds(load_error(R"({"stages": [{"to": 1, "slope": 1}], "loop": 0})"),
                    "loop: a loop pass of 0"));
  EXPECT_TRUE(holds(load_error(R"({"stages": [{"to": {"velocity": [0, 1]}, "slope": 1},
                                              {"to": 0.5, "slope": 1}], "loop": 0})"),
                    "loop: the targets of the loop meet"));
}

TEST(RateStages, TheLibraryRefusesThemToo) {
  for (const Stage& stage :
       std::vector<Stage>{{.name = "a", .target = 1, .time = 1s, .slope = 1},
                          {.name = "a", .target = 1, .slope = NAN},
                          {.name = "a", .target = 1, .slope = 1, .aim = 2},
                          {.name = "a", .target = 1, .tau = 1s, .aim = 1},
                          {.name = "a", .target = 1, .time = 1s, .tau = 1s, .aim = 2},
                          {.name = "a", .target = 1, .time = 1s, .curve = {-4}, .aim = 2},
                          {.name = "a", .kind = StageKind::hold, .slope = 1}}) {
    EXPECT_THROW(Generator({{stage}, {{"release", 0, 1s}}}, SampleRate(100)), InputError);
  }
}

}  // namespace
}  // namespace adsr::test
