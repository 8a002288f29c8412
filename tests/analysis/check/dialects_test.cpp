// --against on dialects, and on stages timed by their rate.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/against.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

constexpr int kRate = 8000;

Signal played(const std::string& keys, const std::vector<Gate>& gates) {
  Signal signal{envelope_samples(envelope_from("{" + keys + "}"), gates, kRate), kRate};
  signal.samples.resize(signal.samples.size() + kRate / 10);
  return signal;
}

std::string keys_of(Dialect like, double attack = 0.1, double decay = 0.2, double release = 0.3) {
  return fmt::format(R"("like": "{}", "attack": {}, "decay": {}, "release": {})", like.name(),
                     attack, decay, release);
}

TEST(AgainstDialects, EachPassesItsOwnCurveWithGivenOrFoundGates) {
  const std::vector<Gate> gates{{0.1s, 2.5s}, {2.65s, 0.15s}, {8s, 0.06s}};
  for (const Dialect like : Dialect::all()) {
    const Signal signal = played(keys_of(like), gates);
    EXPECT_EQ(fault_of(check_signal(signal, keys_of(like), gates)).cause, "") << like.name();
    EXPECT_EQ(fault_of(check_signal(signal, keys_of(like), {})).cause, "") << like.name();
  }
}

TEST(AgainstDialects, AWrongTimeIsNamedAsTheUserWouldSetIt) {
  const std::vector<Gate> gates{{0.1s, 1s}};
  for (const Dialect like : Dialect::all()) {
    const auto cause = [&](const std::string& keys) {
      return fault_of(check_signal(played(keys, gates), keys_of(like), gates)).cause;
    };
    SCOPED_TRACE(like.name());
    EXPECT_EQ(cause(keys_of(like, 0.11)),
              "attack is too long: it is set to 110 ms in place of 100 ms");
    EXPECT_EQ(cause(keys_of(like, 0.1, 0.12)),
              "decay is too short: it is set to 120 ms in place of 200 ms");
    EXPECT_EQ(cause(keys_of(like, 0.1, 0.2, 0.33)),
              "release is too long: it is set to 330 ms in place of 300 ms");
    EXPECT_EQ(cause(keys_of(like) + R"(, "sustain": 0.6)"),
              "sustain is set to 0.6 in place of 0.5");
  }
}

// As such generators are written: a step at a time, until a threshold.
TEST(AgainstDialects, ASteppedOnePolePassesThroughEarlyReleaseAndRetrigger) {
  Signal signal{{}, kRate};
  double level = 0;
  bool is_attacking = false;
  for (int frame = 0; frame < 2 * kRate; ++frame) {
    const bool gate = (frame >= 800 && frame < 1200) || (frame >= 1600 && frame < 4000);
    is_attacking = gate && (is_attacking || frame == 800 || frame == 1600);
    const double aim = is_attacking ? 1.01 : gate ? 0.5 : -0.01;
    const double tau = is_attacking ? 0.1 / std::log(101) : gate ? 0.2 : 0.3;
    level = std::clamp(aim + (level - aim) * std::exp(-1 / (tau * kRate)), 0.0, 1.0);
    is_attacking &= level < 1;
    signal.samples.push_back(static_cast<float>(level));
  }
  const std::vector<Gate> gates{{0.1s, 0.05s}, {0.2s, 0.3s}};
  for (const Dialect like : Dialect::all())
    EXPECT_EQ(check_signal(signal, keys_of(like), gates).ok(), like.name() == "daisysp")
        << like.name();
}

TEST(AgainstDialects, ALongAttacksToleranceHidesNoShortOnePole) {
  const std::vector<Gate> gates{{0.1s, 6s}};
  const Dialect like("faust-adsre");
  const Signal signal = played(keys_of(like, 5, 0.044), gates);
  EXPECT_TRUE(holds(fault_of(check_signal(signal, keys_of(like, 5, 0.04), gates)).cause,
                    "decay is too long"));
  EXPECT_TRUE(check_signal(signal, keys_of(like, 5.002, 0.044), gates).ok());
}

TEST(AgainstDialects, ASmallLastJumpIsACorner) {
  const std::vector<Gate> gates{{0.1s, 0.5s}};
  const auto keys = [](double release) {
    return keys_of(Dialect("csound-mxadsr"), 0.1, 0.2, release) + R"(, "sustain": 0.05)";
  };
  EXPECT_TRUE(holds(fault_of(check_signal(played(keys(0.05), gates), keys(0.055), gates)).cause,
                    "release is too short"));
}

TEST(AgainstRateStages, AWrongRateOrShapeIsNamed) {
  const auto keys = [](const std::string& rise, const std::string& fall) {
    return R"("stages": [{"name": "rise", "to": 1, )" + rise +
           R"(}, {"name": "fall", "to": 0.5, )" + fall + "}]";
  };
  const std::string rise = R"("slope": 10)";
  const std::string fall = R"("aim": 0, "tau": 0.2)";
  const std::vector<Gate> gates{{0.1s, 0.6s}};
  const auto cause = [&](const std::string& own) {
    return fault_of(check_signal(played(own, gates), keys(rise, fall), gates)).cause;
  };
  EXPECT_EQ(cause(keys(rise, fall)), "");
  EXPECT_TRUE(holds(cause(keys(R"("slope": 8)", fall)), "too long: 125 ms in place of 100 ms"));
  EXPECT_TRUE(holds(cause(keys(rise, R"("aim": 0, "tau": 0.1)")),
                    "too short: 69.31 ms in place of 138.6 ms"));
  EXPECT_TRUE(holds(cause(keys(rise, R"("time": 0.13863)")),
                    "fall has the wrong shape: linear in place of"));
}

}  // namespace
}  // namespace adsr::test
