#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/support/against.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

struct Slow {
  std::string like;
  int rate;
  double attack, decay, sustain, release;

  [[nodiscard]] double gate() const { return 2 * attack + 8 * decay + 0.3; }

  [[nodiscard]] std::string keys() const {
    return fmt::format(R"("like": "{}", "attack": {}, "decay": {}, "sustain": {}, "release": {})",
                       like, attack, decay, sustain, release);
  }
};

// The three programs as their sources describe them, in a type of our choice.
template <class Number>
Signal stepped(const Slow& slow) {
  const double rate = slow.rate;
  const auto share = [&](double tau) {
    const auto exponent = static_cast<Number>(-1 / (tau * rate));
    return slow.like == "daisysp" ? 1 - std::exp(exponent) : -exponent;
  };
  const auto sustain = static_cast<Number>(slow.sustain);
  Signal signal;
  signal.rate = rate;
  Number level = 0;
  Number released = 0;
  bool rises = true;
  for (double time = -0.1; time < slow.gate() + 14 * slow.release; time += 1 / rate) {
    signal.samples.push_back(static_cast<float>(level));
    if (time < -1e-9) continue;
    const bool is_held = time < slow.gate();
    if (is_held) released = level;
    if (slow.like == "juce") {
      const double step = !is_held ? -released / slow.release
                          : rises  ? 1 / slow.attack
                                   : (slow.sustain - 1) / slow.decay;
      level = std::max(level + static_cast<Number>(step / rate), is_held && !rises ? sustain : 0);
    } else if (slow.like == "daisysp") {
      level += !is_held ? share(slow.release) * (Number(-0.01) - level)
               : rises  ? share(slow.attack / std::log(101)) * (Number(1.01) - level)
                        : share(slow.decay) * (sustain - level);
    } else {
      level += !is_held ? share(slow.release) * -level
               : rises  ? share(slow.attack) * (Number(1.2) - level)
                        : share(slow.decay) * (sustain - level);
    }
    rises &= level < 1;
    level = std::clamp<Number>(level, 0, 1);
  }
  return signal;
}

WordedFault fault_in(const Signal& signal, const Slow& asked) {
  return fault_of(check_signal(signal, asked.keys(), gates_of({{0.1, asked.gate()}})));
}

const std::vector<Slow> kSlow{
    {"juce", 48000, 5, 0.1, 0.5, 0.05},     {"juce", 96000, 0.05, 2, 0.7, 0.05},
    {"juce", 48000, 0.05, 1, 0.5, 0.1},     {"daisysp", 96000, 5, 0.1, 0.5, 0.1},
    {"daisysp", 96000, 0.05, 0.05, 0.5, 1}, {"vcv", 48000, 0.05, 1, 0.5, 0.1}};

TEST(FloatDrift, IsNamedInPlaceOfASetting) {
  for (const Slow& slow : kSlow) {
    const WordedFault fault = fault_in(stepped<float>(slow), slow);
    EXPECT_EQ(fault.kind, "drift") << slow.keys() << ": " << fault.cause;
    EXPECT_TRUE(holds(fault.cause, "float rounding"));
  }
}

TEST(FloatDrift, IsNoExcuseForAWrongSetting) {
  for (const Slow& slow : kSlow) {
    const auto longer_by = [&slow](double factor) {
      Slow played = slow;
      (slow.attack > 1 ? played.attack : slow.decay >= 1 ? played.decay : played.release) *= factor;
      return played;
    };
    const Slow slightly = longer_by(1.02);
    const Slow much = longer_by(1.2);
    EXPECT_EQ(fault_of(check_signal(stepped<double>(slow), slightly.keys(),
                                    gates_of({{0.1, slow.gate()}})))
                  .kind,
              "stage-time")
        << slow.keys();
    EXPECT_NE(
        fault_of(check_signal(stepped<float>(slow), much.keys(), gates_of({{0.1, slow.gate()}})))
            .kind,
        "drift")
        << slow.keys();
  }
}

}  // namespace
}  // namespace adsr::test
