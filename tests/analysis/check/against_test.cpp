#include <gtest/gtest.h>

#include "adsr/analysis/check/against.h"
#include "adsr/io/load.h"
#include "adsr/io/report/wording.h"
#include "tests/support/against.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

const std::string kUsual = R"("attack": 0.1, "decay": 0.15, "sustain": 0.5, "release": 0.2)";
const std::vector<Gate> kGate = gates_of({{0, 0.5}});

Score preset_of(const std::string& keys, const std::vector<Gate>& gates) {
  LoadOptions options;
  options.gates = gates;
  return load_bytes("{" + keys + "}", "preset.json", options).score;
}

// Without gates, they are found in the signal.
Verdict check(const Signal& signal, const std::vector<Gate>& gates = kGate,
              const std::string& keys = kUsual, const AgainstOptions& options = {}) {
  return check_signal(signal, keys, gates, options);
}

// Of all stages, parted by semicolons.
std::string problems(const Verdict& verdict) {
  std::string found;
  for (const StageFinding& stage : verdict.trials.at(0).stages) {
    if (!stage.ok())
      found.append(found.empty() ? "" : "; ").append(brief_cause_text(*stage.problem, verdict));
  }
  return found;
}

testing::AssertionResult is_only(const std::string& found, std::string_view part) {
  if (found.find(';') != std::string::npos) return testing::AssertionFailure() << found;
  return holds(found, part);
}

testing::AssertionResult passes(const Verdict& verdict) {
  if (verdict.ok()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << fault_of(verdict).cause;
}

template <class Value>
Signal changed(Value Adsr::*key, Value value) {
  Adsr settings = usual_settings();
  settings.*key = value;
  return control_signal(make_envelope(settings), kGate);
}

Signal usual() {
  return control_signal(make_envelope(usual_settings()), kGate);
}

TEST(Against, PassesEveryFormOfEnvelopeUnderGivenAndFoundGates) {
  const std::vector<std::string> forms{
      kUsual,
      kUsual + R"(, "curve": -4, "hold": 0.03, "delay": 0.02)",
      kUsual + R"(, "curve": "exponential")",
      kUsual + R"(, "curve": -10)",
      kUsual + R"(, "power": 2, "early_release": "multiply", "retrigger": "zero")",
      kUsual + R"(, "retrigger": "slope", "peak": 0.7)",
      R"("attack": 0.01, "decay": 0.1, "sustain": 0)",
      R"("attack": 0.01, "sustain": 1, "release": 0.2)",
      R"("attack": 0.05, "decay": 0.2, "sustain": 0.5, "release": 0.2)",
      R"("attack": 0, "decay": 0.1, "release": 0, "clamp": false)",
      R"("stages": [{"to": 1, "time": 0.05}, {"to": 0.6, "tau": 0.02}],
         "release_stages": [{"to": 0.2, "time": 0.03}, {"to": 0, "time": 0.2, "curve": -2}])"};
  for (const std::string& keys : forms) {
    for (const auto& gates : {gates_of({{0.03, 0.5}}), gates_of({{0, 0.17}}),
                              gates_of({{0, 0.4}, {0.5, 0.45}, {1.6, 0.35}})}) {
      SCOPED_TRACE(keys + " under " + std::to_string(gates[0].duration.count()));
      const Signal signal =
          control_signal(note_envelope(preset_of(keys, gates), 0, Role::amplitude), gates);
      EXPECT_TRUE(passes(check(signal, gates, keys)));
      EXPECT_TRUE(passes(check(on_tone(signal, Wave::sine, 500), gates, keys)));
      const Verdict found = check(signal, {}, keys);
      EXPECT_EQ(problems(found), "");
      // The short gate hides the sustain of most forms.
      if (gates[0].duration > Seconds(0.2)) {
        EXPECT_TRUE(passes(found));
      }
    }
  }
}

TEST(Against, FoundGatesMustShowEveryStageInSomeNote) {
  const auto found = [](const std::vector<Gate>& gates) {
    const Signal signal = control_signal(make_envelope(usual_settings()), gates);
    EXPECT_TRUE(passes(check(signal, gates)));
    return check(signal, {});
  };
  EXPECT_TRUE(holds(fault_of(found(gates_of({{0, 0.06}}))).cause,
                    "the end of attack, decay and sustain were never seen; give --gate"));
  EXPECT_TRUE(holds(fault_of(found(gates_of({{0, 0.06}, {0.5, 0.2}}))).cause,
                    ": the end of decay and sustain were never seen"));
  EXPECT_TRUE(passes(found(gates_of({{0, 0.06}, {0.5, 0.3}}))));
  EXPECT_TRUE(passes(found(gates_of({{0, 0.4}, {0.45, 0.15}}))));
}

TEST(Against, AClickInSilenceIsNoSliverOfANote) {
  Adsr settings = usual_settings();
  settings.release = Seconds(0);
  Signal signal = control_signal(make_envelope(settings), gates_of({{0.1, 0.5}}));
  const std::string keys =
      R"("attack": 0.1, "decay": 0.15, "sustain": 0.5, "release": 0, "clamp": false)";
  EXPECT_TRUE(passes(check(signal, {}, keys)));
  for (std::size_t i = 0; i < 8; ++i) signal.samples[400 + i] = 0.05F * static_cast<float>(i);
  const WordedFault fault = fault_of(check(signal, {}, keys));
  EXPECT_TRUE(holds(fault.cause, "a click"));
  EXPECT_NEAR(fault.at.count(), 0.05, 0.005);

  // A squared attack needs a huge gain to reach a click, and must not get a tolerance to match.
  const std::string squared =
      R"("attack": 0.003, "decay": 0.05, "sustain": 0, "release": 0.15, "power": 2,
                                 "curve": {"release": "exponential"})";
  const std::vector<Gate> gates = gates_of({{0.05, 0.1}});
  Signal pluck =
      control_signal(note_envelope(preset_of(squared, gates), 0, Role::amplitude), gates, 48000);
  pluck.samples.resize(20000);
  for (const float size : {0.1F, 0.34F, 2.0F}) {
    pluck.samples[9256] = size;
    EXPECT_FALSE(check(pluck, {}, squared).ok()) << size;
  }
}

TEST(Against, FindsTheGateOfAShortSustainBetweenLongStages) {
  const std::string keys = R"("attack": 1.207, "decay": 0.00172, "sustain": 0.386, "release": 1.793,
                              "curve": {"attack": 1.85, "decay": -1.6, "release": -2.25})";
  const std::vector<Gate> gates = gates_of({{0, 1.2167}});
  const Envelope envelope = note_envelope(preset_of(keys, gates), 0, Role::amplitude);
  EXPECT_TRUE(passes(check(control_signal(envelope, gates, 44100), {}, keys)));

  // Shorter than the tolerance of the attack, but between two corners.
  const std::vector<Gate> brief = gates_of({{0, 1.2095}});
  EXPECT_TRUE(passes(check(control_signal(envelope, brief, 44100), {}, keys)));
}

TEST(Against, ADecayThatRunsOnAsTheReleaseWouldShowsNoSustain) {
  const std::string keys = R"("attack": 0.1, "decay": 1, "sustain": 0.5, "release": 1)";
  for (const double decay : {1.999, 2.0, 2.001}) {
    Adsr pluck = usual_settings();
    pluck.decay = Seconds(decay);
    pluck.sustain = 0;
    const Signal signal = control_signal(make_envelope(pluck), gates_of({{0, 3}}));
    EXPECT_FALSE(check(signal, {}, keys).ok()) << decay;
    EXPECT_FALSE(check(on_tone(signal, Wave::sine, 500), {}, keys).ok()) << decay;
  }
}

TEST(Against, FollowsALoopAndItsFaults) {
  const auto loop = [](const std::string& dip) {
    return R"("stages": [{"to": 1, "time": 0.02}, {"name": "dip", "to": 0.3, "time": )" + dip +
           R"(}, {"to": 1, "time": 0.05}], "loop": 1)";
  };
  const std::vector<Gate> gates = gates_of({{0, 1.19}});
  const Signal signal =
      control_signal(note_envelope(preset_of(loop("0.05"), gates), 0, Role::amplitude), gates);
  EXPECT_EQ(problems(check(signal, gates, loop("0.05"))), "");
  EXPECT_EQ(problems(check(signal, {}, loop("0.05"))), "");
  EXPECT_TRUE(holds(problems(check(signal, gates, loop("0.051"))), "dip ends 8.0 frames early"));
}

const std::string kFastLoop =
    R"("stages": [{"to": 1, "time": 0.02}, {"to": 0.2, "time": 0.02}], "loop": 0)";

Signal fast_loop(const std::vector<Gate>& gates) {
  return control_signal(note_envelope(preset_of(kFastLoop, gates), 0, Role::amplitude), gates,
                        16000);
}

TEST(Against, ALoopIsNeitherAToneNorBlocks) {
  const std::vector<Gate> gates = gates_of({{0, 1.513}});

  const std::string keys =
      R"("stages": [{"to": 1, "time": 0.01}, {"to": 0.2, "time": 0.01}], "loop": 0, "release_stages": [{"to": 0, "time": 0.01}])";
  const Verdict right =
      check(control_signal(note_envelope(preset_of(keys, gates), 0, Role::amplitude), gates), gates,
            keys);
  EXPECT_TRUE(passes(right));
  EXPECT_EQ(right.alignment.value_or(Alignment{}).signal, SignalKind::control);

  Signal signal = fast_loop(gates);
  signal.rate = 15000;
  const Verdict slow = check(signal, gates, kFastLoop);
  EXPECT_FALSE(slow.ok());
  EXPECT_FALSE(holds(fault_of(slow).cause, "--block"));
}

TEST(Against, TolerancesThatAddUpHideNoStage) {
  const std::vector<Gate> gates = gates_of({{0, 1.01}});
  Signal frozen = fast_loop(gates);
  EXPECT_TRUE(passes(check(on_tone(frozen, Wave::sine, 500), gates, kFastLoop)));
  std::fill(frozen.samples.begin() + 9760, frozen.samples.begin() + 16160, 0.6F);
  EXPECT_NEAR(fault_of(check(on_tone(frozen, Wave::sine, 500), gates, kFastLoop)).at.count(), 0.61,
              0.015);

  const std::vector<Gate> held = gates_of({{0, 4.5}});
  Adsr settings = usual_settings();
  settings.attack = Seconds(4);
  for (const double decay : {0.001, 0.03, 0.06}) {
    settings.decay = Seconds(decay);
    const Signal tone =
        on_tone(control_signal(make_envelope(settings), held, 16000), Wave::sine, 500);
    EXPECT_EQ(
        check(tone, held, R"("attack": 4, "decay": 0.03, "sustain": 0.5, "release": 0.2)").ok(),
        decay == 0.03)
        << decay;
  }
}

TEST(Against, NamesOnlyTheStageWhoseTimeIsWrong) {
  for (const std::vector<Gate>& gates : {kGate, {}}) {
    const auto told = [&](const Signal& signal) { return problems(check(signal, gates)); };
    EXPECT_EQ(told(changed(&Adsr::attack, Seconds(0.025))), "attack ends 600 frames early");
    EXPECT_EQ(told(changed(&Adsr::attack, Seconds(0.3))), "attack ends 1600 frames late");
    EXPECT_EQ(told(changed(&Adsr::decay, Seconds(0.1505))), "decay ends 4.0 frames late");
    EXPECT_EQ(told(changed(&Adsr::release, Seconds(0.6))), "release ends 3200 frames late");
    EXPECT_EQ(told(changed(&Adsr::release, Seconds(0))), "release ends 1600 frames early");
    EXPECT_EQ(told(changed(&Adsr::decay, Seconds(0.1502))), "");
  }
  EXPECT_EQ(problems(check(usual(), gates_of({{0, 0.45}}))), "sustain ends 400 frames late");
}

TEST(Against, TellsAWrongLevelOrCurveFromAWrongTime) {
  const AgainstOptions absolute{.is_absolute = true};
  const Verdict level = check(changed(&Adsr::sustain, 0.502), kGate, kUsual, absolute);
  EXPECT_EQ(level.trials.at(0).blamed, "sustain");
  EXPECT_EQ(problems(level), "sustain is at 0.502 in place of 0.5");
  EXPECT_TRUE(passes(check(changed(&Adsr::sustain, 0.5005), kGate, kUsual, absolute)));
  // A free gain and rest level can spread that error over the silence and the peak, but not this.
  EXPECT_EQ(problems(check(changed(&Adsr::sustain, 0.503))), "sustain is at 0.503 in place of 0.5");
  EXPECT_EQ(problems(check(changed(&Adsr::decay_curve, Curve{-2}))), "decay has the wrong shape");

  Signal click = usual();
  click.samples[3001] += 0.01F;
  EXPECT_TRUE(is_only(problems(check(click)), "sustain is at 0.51"));
}

TEST(Against, PlacesTheFaultOfASignalThatIsWrongInManyWays) {
  const std::vector<Gate> gates = gates_of({{0.02, 0.16}, {0.2, 0.16}});
  for (const double bend : {-8.0, -2.0, 0.0, 4.0}) {
    Adsr settings = usual_settings({-9});
    settings.attack_curve = {bend};
    const Signal signal = control_signal(make_envelope(settings), gates, 48000);
    for (const std::vector<Gate>& given : {gates, {}}) {
      const WordedFault fault = fault_of(check(signal, given));
      SCOPED_TRACE(std::to_string(bend) + ": " + fault.cause);
      EXPECT_EQ(fault.stage, bend == 0 ? "decay" : "attack");
      EXPECT_GE(fault.at.count(), bend == 0 ? 0.119 : 0.019);
    }
  }
}

TEST(Against, MeasuresAOnePoleStageByItsTimeConstant) {
  Adsr settings = usual_settings({.exponential = true});
  settings.decay *= 1.1;
  const Signal signal = control_signal(make_envelope(settings), kGate);
  EXPECT_EQ(problems(check(signal, kGate, kUsual + R"(, "curve": "exponential")")),
            "decay ends 120 frames late");
}

TEST(Against, ReportsOffsetGainAndTheStepUp) {
  Signal late = scaled(usual(), 5);
  late.samples.insert(late.samples.begin(), 800, 0.0F);
  const Verdict verdict = check(late);
  EXPECT_TRUE(verdict.ok());
  const Alignment found = verdict.alignment.value_or(Alignment{});
  EXPECT_NEAR(found.offset.count(), 0.1, 1e-9);
  EXPECT_NEAR(found.gain, 5, 1e-5);
  EXPECT_FALSE(found.starts_one_step_up);

  Signal stepped = usual();
  stepped.samples.erase(stepped.samples.begin());
  EXPECT_TRUE(check(stepped).ok());
  EXPECT_TRUE(check(stepped).alignment.value_or(Alignment{}).starts_one_step_up);
  EXPECT_TRUE(check(stepped, {}).alignment.value_or(Alignment{}).starts_one_step_up);

  const std::string keys = kUsual + R"(, "power": 2, "early_release": "multiply")";
  const std::vector<Gate> gates = gates_of({{0, 6.3}});
  const Signal squared =
      control_signal(note_envelope(preset_of(keys, gates), 0, Role::amplitude), gates, 48000);
  EXPECT_FALSE(check(squared, {}, keys).alignment.value_or(Alignment{}).starts_one_step_up);
}

TEST(Against, HoldsANoisyToneToItsOwnTolerances) {
  const auto tone = [](const Signal& control) {
    return with_noise(on_tone(control, Wave::saw, 400), 0.005);
  };
  EXPECT_EQ(problems(check(tone(changed(&Adsr::attack, Seconds(0.1015))))), "");
  EXPECT_TRUE(
      is_only(problems(check(tone(changed(&Adsr::attack, Seconds(0.106))))), "attack ends"));
  EXPECT_TRUE(check(tone(changed(&Adsr::sustain, 0.505))).ok());
  // A gain of 1.04 brings a sustain of 0.54 within tolerance, and the peak too; none does for 0.55.
  EXPECT_EQ(check(tone(changed(&Adsr::sustain, 0.55))).trials.at(0).blamed, "sustain");
  const Signal full_scale = scaled(tone(changed(&Adsr::sustain, 0.53)), 2);
  EXPECT_FALSE(check(full_scale, kGate, kUsual, {.is_absolute = true}).ok());
}

TEST(Against, TakesOtherTolerances) {
  const Signal slow = changed(&Adsr::attack, Seconds(0.101));
  EXPECT_TRUE(check(slow, kGate, kUsual, {TimeTolerance{.frames = 8}}).ok());
  EXPECT_FALSE(check(slow, kGate, kUsual, {TimeTolerance{.frames = 7}}).ok());
  EXPECT_TRUE(check(changed(&Adsr::sustain, 0.51), kGate, kUsual, {.level_tolerance = 0.011}).ok());
}

TEST(Against, FailsASignalWithTooLittleOrTooMuch) {
  Signal cut = usual();
  cut.samples.resize(4800);
  EXPECT_EQ(problems(check(cut)), "release is cut off: the signal ends 800 frames before it does");
  Signal click{std::vector<float>(4000), kSignalRate};
  click.samples[100] = 1;
  EXPECT_FALSE(check(click, {}).ok());
  const std::vector<Gate> two = gates_of({{0, 0.5}, {1, 0.5}});
  EXPECT_EQ(fault_of(check(usual(), two)).cause, "attack is missing: the signal ends before it");
  Signal padded = usual();
  padded.samples.resize(16000);
  EXPECT_EQ(fault_of(check(padded, two)).cause, "note 2 is missing");
  EXPECT_FALSE(
      check(on_tone(usual(), Wave::sine, 500), gates_of({{0, 0.5}, {1, 0.5}, {2, 0.5}})).ok());
  EXPECT_TRUE(is_only(problems(check(control_signal(make_envelope(usual_settings()), two))),
                      "where there should be silence"));
}

}  // namespace
}  // namespace adsr::test
