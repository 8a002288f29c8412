// `--against` on tones whose level moves with more than their envelope.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/support/against.h"
#include "tests/support/patches.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

const char* const kUsual = R"("attack": 0.1, "decay": 0.15, "sustain": 0.5, "release": 0.2)";

using Kind = Modulation::Kind;

struct Patch {
  Kind under;
  Signal (*play)(const Signal& control);
};

const std::array kPatches{
    Patch{Kind::beating,
          [](const Signal& note) {
            return on_saws(note, 220, {{}, {7, 0.3}});
          }},
    Patch{Kind::beating,
          [](const Signal& note) {
            return on_saws(note, 220, {{-11, 0.6}, {}, {19, 0.2}});
          }},
    Patch{Kind::tremolo,
          [](const Signal& note) { return with_tremolo(on_saws(note, 220), 5, 0.3); }},
    Patch{Kind::echo,
          [](const Signal& note) {
            Signal wide = on_saws(note, 220);
            wide.other_channels.push_back(mixed({{}, wide.rate}, wide, 0.04).samples);
            wide.samples.resize(wide.other_channels.front().size());
            return wide;
          }},
    Patch{Kind::echo, [](const Signal& note) {
            const Signal dry = on_saws(note, 233);
            return mixed(dry, dry, 0.2, 0.4);
          }}};

std::vector<Adsr> wrong_settings() {
  std::vector<Adsr> wrong(5, usual_settings());
  wrong[0].attack *= 1.2;
  wrong[1].decay *= 0.7;
  wrong[2].sustain = 0.6;
  wrong[3].release *= 1.3;
  wrong[4].release_curve.bend = -2;
  return wrong;
}

TEST(AgainstPatches, TheRightEnvelopePassesThroughItsModulation) {
  for (const Patch& patch : kPatches) {
    for (const std::vector<Gate>& gates : {gates_of({}), gates_of({{0, 1}})}) {
      SCOPED_TRACE(name_of(patch.under));
      const Verdict verdict = check_signal(patch.play(one_note(usual_settings())), kUsual, gates);
      EXPECT_TRUE(verdict.ok()) << fault_of(verdict).cause;
      EXPECT_EQ(verdict.alignment.value_or(Alignment{}).under, std::vector{patch.under});
    }
  }
}

TEST(AgainstPatches, AWrongEnvelopeFailsUnderAnyOfThem) {
  for (const Patch& patch : kPatches) {
    int index = 0;
    for (const Adsr& wrong : wrong_settings()) {
      SCOPED_TRACE(testing::Message() << name_of(patch.under) << " " << index++);
      const Signal signal = patch.play(one_note(wrong));
      EXPECT_FALSE(check_signal(signal, kUsual, {}, {.explains = false}).ok());
      EXPECT_FALSE(check_signal(signal, kUsual, gates_of({{0, 1}}), {.explains = false}).ok());
    }
  }
}

TEST(AgainstPatches, AFaultUnderBeatsIsNamed) {
  const Signal signal = kPatches[0].play(one_note(wrong_settings()[3]));
  EXPECT_TRUE(
      holds(fault_of(check_signal(signal, kUsual, gates_of({{0, 1}}))).cause, "release ends"));
}

TEST(AgainstPatches, ALevelThatMayNotBeTheEnvelopeIsWarnedOf) {
  const Timbre closing = [](int harmonic, double time) {
    return 1 / std::sqrt(1 + std::pow(harmonic / (0.9 + 6 * std::exp(-4 * time)), 4));
  };
  const Verdict verdict =
      check_signal(on_saws(one_note(usual_settings()), 110, {{}}, closing), kUsual, {});
  EXPECT_FALSE(verdict.ok());
  EXPECT_TRUE(std::holds_alternative<warning::UnsteadyHarmonics>(verdict.warnings.at(0)));
}

TEST(AgainstPatches, AFailureNamesTheDialectsThatWouldPass) {
  Adsr played = usual_settings();
  played.like = Dialect("supercollider");
  const Signal control = one_note(played);
  for (const Signal& signal : {control, on_tone(control, Wave::saw, 220)}) {
    for (const std::vector<Gate>& gates : {gates_of({}), gates_of({{0, 1}})}) {
      EXPECT_EQ(check_signal(signal, kUsual, gates).passing_dialects,
                std::vector{Dialect("supercollider")});
    }
  }
  EXPECT_TRUE(check_signal(one_note(wrong_settings()[0]), kUsual, {}).passing_dialects.empty());
}

}  // namespace
}  // namespace adsr::test
