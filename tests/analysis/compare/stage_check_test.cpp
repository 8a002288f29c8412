#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/verify/gated_envelope.h"
#include "tests/support/against.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;
using Levels = std::function<double(double)>;
const SampleRate kRate(48000);
const Adsr kSettings{
    .delay = 20ms, .attack = 100ms, .hold = 30ms, .decay = 100ms, .release = 200ms};
const std::vector<Gate> kHeld{{10ms, 500ms}};

Trial check(const Levels& levels, const std::vector<Gate>& gates = kHeld,
            const Adsr& settings = kSettings) {
  PagedSignal signal([&](std::span<float> out, Frame frame) {
    for (float& sample : out) sample = static_cast<float>(levels(kRate.time_of(frame++).count()));
  });
  return compare::compare_exactly([&signal](Frame first) { return signal.from(first); },
                                  reference_notes(make_envelope(settings), gates), kRate);
}

Levels played(const Adsr& settings, const std::vector<Gate>& gates = kHeld) {
  return reference_levels(make_envelope(settings), gates);
}

const StageFinding& stage(const Trial& trial, std::string_view name) {
  return *std::ranges::find(trial.stages, name, &StageFinding::name);
}

TEST(StageCheck, MeasuresEveryStageOfARightSignal) {
  const Trial trial = check(played(kSettings));
  EXPECT_TRUE(trial.ok());
  EXPECT_EQ(trial.blamed, "");
  for (const char* name : {"attack", "hold", "decay", "sustain", "release"}) {
    EXPECT_NEAR(kRate.frames_in(stage(trial, name).measured.value() - stage(trial, name).expected),
                0, 0.01)
        << name;
  }
}

TEST(StageCheck, CatchesAndMeasuresAStageOfTheWrongLength) {
  for (const double bend : {0, -3}) {
    Adsr right = kSettings;
    right.attack_curve = right.decay_curve = right.release_curve = {bend};
    for (const auto& [name, time] : {std::pair{"attack", &Adsr::attack},
                                     {"hold", &Adsr::hold},
                                     {"decay", &Adsr::decay},
                                     {"release", &Adsr::release}}) {
      for (const int frames : {-300, -2, 2, 300}) {
        Adsr wrong = right;
        wrong.*time += kRate.time_of(frames);
        const Trial trial = check(played(wrong), kHeld, right);
        EXPECT_EQ(trial.blamed, name) << frames;
        const StageFinding& found = stage(trial, name);
        EXPECT_NEAR(kRate.frames_in(found.measured.value() - found.expected), frames, 1)
            << name << bend;
        EXPECT_TRUE(holds(problem_of(found, 48000), frames > 0 ? "late" : "early"));
      }
    }
  }
}

TEST(StageCheck, BlamesAWrongSustain) {
  Adsr wrong = kSettings;
  wrong.sustain = 0.50001;
  EXPECT_EQ(check(played(wrong)).blamed, "sustain");
}

TEST(StageCheck, BlamesAWrongCurve) {
  for (const auto& [name, curve] : {std::pair{"attack", &Adsr::attack_curve},
                                    {"decay", &Adsr::decay_curve},
                                    {"release", &Adsr::release_curve}}) {
    Adsr wrong = kSettings;
    wrong.*curve = {0.01};
    EXPECT_EQ(check(played(wrong)).blamed, name);
  }
}

TEST(StageCheck, BlamesAReleaseFromTheSustainLevel) {
  const std::vector<Gate> early{{0s, 100ms}};
  const Levels right = played(kSettings, early);
  EXPECT_EQ(
      check([&](double time) { return right(time) * (time >= 0.1 ? 0.5 / 0.8 : 1); }, early).blamed,
      "release");
}

TEST(StageCheck, BlamesARetriggerFromZero) {
  const std::vector<Gate> twice{{0s, 300ms}, {400ms, 300ms}};
  Envelope wrong = make_envelope({});
  wrong.retrigger = Retrigger::zero;
  const Trial trial = check(reference_levels(wrong, twice), twice, {});
  EXPECT_EQ(trial.blamed, "attack");
  EXPECT_TRUE(trial.stages[3].ok());
  EXPECT_FALSE(trial.stages[4].ok());
}

TEST(StageCheck, OneWrongFrameFailsWhereverItLies) {
  Adsr bent = kSettings;
  bent.decay_curve = bent.release_curve = {-3};
  const Levels right = played(bent);
  on_every_target([&] {
    for (Frame frame = 100; frame < 34000; frame += 1031) {
      const double error = frame % 2 == 0 ? 1.2e-6 : -1.2e-6;
      const auto wrong = [&](double time) {
        return right(time) + (time == kRate.time_of(frame).count() ? error : 0);
      };
      EXPECT_FALSE(check(wrong, kHeld, bent).ok()) << frame;
    }
  });
}

TEST(StageCheck, BlamesANan) {
  const Levels right = played(kSettings);
  const Trial trial = check([&](double time) { return time == 0.2 ? NAN : right(time); });
  EXPECT_EQ(trial.blamed, "decay");
  EXPECT_EQ(problem_of(stage(trial, "decay"), 48000), "decay has a NaN at frame 9600");
}

TEST(StageCheck, BlamesATailThatNeverEnds) {
  const Levels right = played(kSettings);
  const Trial trial =
      check([&](double time) { return std::max(right(time), time > 0.6 ? 1e-7 : 0); });
  EXPECT_EQ(trial.blamed, "release");
  EXPECT_TRUE(holds(problem_of(stage(trial, "release"), 48000), "does not end"));
}

TEST(StageCheck, FindsNoFalseCornerInARightRender) {
  struct Row {
    std::string preset;
    std::vector<Gate> gates;
    int rate;
  };
  const std::vector<Row> rows{
      // Two stages that are nearly tangent, and cross again.
      {R"({"peak": 0.07, "power": 2, "stages": [{"to": 1, "time": 0.01}], "release_stages": [
           {"to": 0.9076363797819871, "time": 0.04, "curve": 13.589619393858904},
           {"to": 0, "time": 0.030437456800898054}]})",
       {{0s, 510ms}},
       96000},
      // A retrigger that carries one curve on.
      {R"({"stages": [{"to": 0.1891891891891892, "time": 0.028166246, "tau": 0.00292224050},
           {"to": 0, "time": 0}], "loop": 0, "release": 0, "clamp": false})",
       {{0s, 40ms}, {30ms, 30ms}},
       48000},
      // A note of one frame, soon after a jump to silence.
      {R"({"stages": [{"to": 0.001, "time": 0}], "release": 0, "clamp": false, "power": 1.5})",
       {{0s, Seconds(0.116901656)}, {120ms, 1us}},
       8000},
      // Levels under the rounding of a double.
      {R"({"stages": [{"to": 0, "time": 0.01}, {"to": 1, "time": 0.024584533}, {"to": 0, "time": 0.01,
           "curve": "exponential"}], "release": 0.1036, "curve": {"release": "exponential"},
           "early_release": "multiply", "power": 2})",
       {{0s, Seconds(0.067509924)}},
       8000}};
  for (const Row& row : rows) {
    const auto table = std::make_shared<StageTable>(envelope_from(row.preset));
    const Trial trial =
        GatedEnvelope(table, row.gates, Role::amplitude).check(SampleRate(row.rate));
    EXPECT_TRUE(trial.ok()) << row.preset;
    for (const StageFinding& stage : trial.stages) {
      EXPECT_LT(
          std::abs((stage.measured.value_or(stage.expected) - stage.expected).count()) * row.rate,
          1.01)
          << row.preset;
    }
  }
}

TEST(StageCheck, FailsSilenceAndSoundBeforeTheNote) {
  const Levels right = played(kSettings);
  EXPECT_FALSE(check([](double) { return 0; }).ok());
  EXPECT_EQ(check([&](double time) { return time == 0 ? 0.1 : right(time); }).blamed, "idle");
}

TEST(StageCheck, ChecksTheLevelsOfAStageThatCannotBeTimed) {
  for (const Adsr& settings : {Adsr{.sustain = 1}, Adsr{.decay_curve = {.exponential = true}}}) {
    const Levels right = played(settings);
    const Trial trial = check(right, kHeld, settings);
    EXPECT_TRUE(trial.ok());
    EXPECT_FALSE(stage(trial, "decay").measured);
    EXPECT_EQ(
        check([&](double time) { return right(time) - (time == 0.05 ? 2e-6 : 0); }, kHeld, settings)
            .blamed,
        "decay");
  }
}

}  // namespace
}  // namespace adsr::test
