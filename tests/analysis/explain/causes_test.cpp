#include <gtest/gtest.h>

#include <cmath>

#include "tests/oracle/random_cases.h"
#include "tests/support/against.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

const std::string kUsual = R"("attack": 0.1, "decay": 0.15, "sustain": 0.5, "release": 0.2)";

Envelope with_longer_release() {
  Adsr settings = usual_settings();
  settings.release = Seconds(0.25);
  return make_envelope(settings);
}

TEST(Causes, NotesThatRepeatAreNoResidue) {
  for (std::size_t count = 4; count <= 10; ++count) {
    std::vector<Gate> gates;
    while (gates.size() < count)
      gates.push_back({Seconds(static_cast<double>(gates.size())), Seconds(0.4)});
    const Signal tone = on_tone(control_signal(with_longer_release(), gates), Wave::sine, 440);
    EXPECT_TRUE(
        holds(fault_of(check_signal(tone, kUsual, gates)).cause, "250 ms in place of 200 ms"))
        << count;
  }
}

TEST(Causes, AStageOfALegatoNoteIsNamed) {
  Envelope envelope = with_longer_release();
  envelope.retrigger = Retrigger::legato;
  const std::vector<Gate> gates = gates_of({{0, 0.5}, {0.3, 0.5}});
  const WordedFault fault = fault_of(
      check_signal(control_signal(envelope, gates), kUsual + R"(, "retrigger": "legato")", gates));
  EXPECT_TRUE(holds(fault.cause, "250 ms in place of 200 ms"));
  EXPECT_EQ(fault.kind, "stage-time");
}

TEST(Causes, ASettingThatTheSignalCannotShowIsNotBlamed) {
  Signal gate{std::vector<float>(600), 100};
  std::fill_n(gate.samples.begin() + 100, 200, 1);
  const WordedFault fault = fault_of(check_signal(gate, "", {}));
  EXPECT_EQ(fault.cause, "sustain is at 1 in place of 0.5");
  EXPECT_EQ(fault.kind, "level");
}

TEST(Causes, ABurstInTheFirstOrLastSamplesOfAToneIsAClick) {
  const std::vector<Gate> gates = gates_of({{0.1, 0.4}});
  const Signal tone =
      on_tone(control_signal(make_envelope(usual_settings()), gates, 48000), Wave::sine, 110);
  // The points of a level lie half a period apart, and the burst may fall anywhere between them.
  for (std::size_t cut = 0; cut < 218; cut += 31) {
    for (const bool is_first : {true, false}) {
      Signal burst = tone;
      burst.samples.resize(tone.samples.size() - cut);
      const auto part =
          is_first ? std::span(burst.samples).first(8) : std::span(burst.samples).last(8);
      float sample = 0.5;
      for (float& each : part) each = sample = -sample;
      EXPECT_EQ(fault_of(check_signal(burst, kUsual, gates)).kind, "click") << cut << is_first;
    }
  }
}

TEST(Causes, AClickThatWasTakenForANoteIsFoundInTheSamples) {
  Signal signal = control_signal(make_envelope(usual_settings()), gates_of({{0.1, 0.5}}));
  signal.samples[3700] += 0.37F;
  const std::string keys = R"("attack": 0.1, "decay": 0.15, "sustain": 0.5, "release": 0.2)";
  EXPECT_EQ(fault_of(check_signal(signal, keys, {})).kind, "click");
}

TEST(Causes, AClickOnACornerIsOneIfNoSettingExplainsIt) {
  oracle::Case drawn = oracle::random_case(38);
  std::string what;
  const std::vector<double> levels = faulty_levels(drawn, what);
  ASSERT_TRUE(what.starts_with("click"));
  const Verdict verdict =
      check_signal({record(levels, drawn.recording), drawn.recording.rate}, drawn.patch.json(),
                   drawn.hides_gates ? std::vector<Gate>() : gates_from(drawn.gates),
                   {.block = drawn.recording.block});
  EXPECT_EQ(fault_of(verdict).kind, "click");
}

TEST(Causes, AJumpOnARetriggerIsAClickAndNotAWrongAttack) {
  const std::vector<Gate> gates = gates_of({{0.1, 0.5}, {0.76, 0.5}});
  // The second attack begins from 0.3, where the release has come to 0.1.
  Signal control = control_signal(make_envelope(usual_settings()), gates);
  for (std::size_t i = 0; i < 800; ++i)
    control.samples[6080 + i] = std::lerp(0.3F, 1.0F, static_cast<float>(i) / 800);
  for (const Signal& signal : {control, on_tone(control, Wave::sine, 440)}) {
    const WordedFault fault =
        fault_of(check_signal(signal, R"("attack": 0.1, "decay": 0.15, "release": 0.2)", gates));
    EXPECT_TRUE(fault.cause.starts_with("a click on a retrigger: the level jumps from 0.10 to 0.3"))
        << fault.cause;
    EXPECT_NEAR(fault.at.count(), 0.76, 0.003);
  }
}

TEST(Causes, APolynomialIsNamedInPlaceOfAStraightStage) {
  Adsr settings = usual_settings();
  settings.release_curve.degree = 3;
  const std::vector<Gate> gates = gates_of({{0.1, 0.5}});
  const Signal signal = control_signal(make_envelope(settings), gates);
  EXPECT_EQ(fault_of(check_signal(signal, R"("attack": 0.1, "decay": 0.15, "release": 0.2)", gates))
                .cause,
            "release has the wrong shape: cubic in place of linear, with a time of 200 ms");
}

}  // namespace
}  // namespace adsr::test
