// Small scores whose notes move in gain or pitch, and what the equations say of them.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>

namespace adsr::test {

inline constexpr double kTurn = 2 * std::numbers::pi;

/// An instrument's keys for an envelope that is 1 under the gate, and else 0.
inline const std::string kFlat = R"("attack": 0, "sustain": 1, "release": 0, "clamp": false)";

inline std::string score(const std::string& instrument, const std::string& notes,
                         const std::string& shared = "") {
  return fmt::format(R"({{"instruments": {{"a": {{{}}}}}, "notes": [{}], "changes": {{{}}}}})",
                     instrument, notes, shared);
}

/// How far a ramp that begins at `at` has come.
inline double share(double time, double at, double over = 0.005) {
  return std::clamp((time - at) / over, 0.0, 1.0);
}

/// A sine whose phase is summed from `hertz_at` in fine steps. It is asked for rising times.
inline auto swept_sine(double start, const std::function<double(double)>& hertz_at) {
  return [=, now = start, cycles = 0.0](double time) mutable {
    constexpr int kSteps = 16;
    if (time < start) return 0.0;
    const double step = (time - now) / kSteps;
    for (int i = 0; i < kSteps; ++i) cycles += step * hertz_at(now + (i + 0.5) * step);
    now = time;
    return std::sin(kTurn * cycles);
  };
}

}  // namespace adsr::test
