// How the equations are brought onto a signal: smoothed as its level was, moved and scaled.
#pragma once

#include <algorithm>
#include <cmath>

namespace adsr::model {

/// The weights under which a value was averaged: two boxes in turn, of these lengths in seconds.
struct Smoothing {
  double wide = 0;
  double narrow = 0;  ///< A tone's window. What is averaged is then the square of the level.

  [[nodiscard]] double reach() const { return (wide + narrow) / 2; }
};

/// How the equations are laid over a signal: its value at `offset + t` is `rest + gain * level(t)`.
/// A tone's value is its power, so the level is squared there, and `rest` is its noise floor.
struct Placement {
  double offset = 0;
  double gain = 1;
  double rest = 0;
  bool is_power = false;

  [[nodiscard]] double level_of(double value) const {
    const double level = (value - rest) / gain;
    return is_power ? std::sqrt(std::max(level, 0.0)) : level;
  }

  [[nodiscard]] Placement later_by(double seconds) const {
    return {offset + seconds, gain, rest, is_power};
  }

  /// Of another program's level: six digits or a sum of float steps, or the ripple that is left on
  /// a tone's.
  [[nodiscard]] double rounding_of(double level) const {
    constexpr double kControlShare = 2e-6;
    constexpr double kToneShare = 2e-4;
    return is_power ? kToneShare * level : kControlShare * (level + std::abs(rest / gain));
  }

  /// Half the span of levels that lie within `margin` of a value.
  [[nodiscard]] double level_margin(double value, double margin) const {
    return std::abs(level_of(value + margin) - level_of(value - margin)) / 2;
  }
};

}  // namespace adsr::model
