#pragma once

#include <cstddef>
#include <vector>

namespace adsr::measure {

/// At a corner, a tone's level depends on the wave's phase, by this share of its second difference.
inline constexpr double kRippleShare = 0.15;

/// A level at even steps of time: a control signal's samples, or a tone's RMS amplitude.
struct Trace {
  std::vector<float> levels;
  double begin = 0;
  double step = 0;
  double window = 0;  ///< Half the width of the triangle that a tone's power was averaged under.

  double noise = 1;  ///< The standard deviation of one point.
  double bias = 0;   ///< The error that no averaging removes.

  [[nodiscard]] bool is_tone() const { return window > 0; }
  [[nodiscard]] std::size_t size() const { return levels.size(); }
  [[nodiscard]] double time(std::size_t index) const {
    return begin + static_cast<double>(index) * step;
  }
  [[nodiscard]] double end() const { return time(size() - 1); }

  /// The shortest time that it can show.
  [[nodiscard]] double resolution() const { return is_tone() ? window : step; }

  /// The first index at or after an instant, from 0 to size().
  [[nodiscard]] std::size_t index_at(double instant) const;

  [[nodiscard]] double highest() const;

  /// The points from one instant up to another; one or more.
  [[nodiscard]] Trace between(double first, double last) const;
};

}  // namespace adsr::measure
