#pragma once

#include <cmath>

namespace adsr {

/// A sine of amplitude 1 may pass 1 by its own rounding, and that does not count as clipping.
inline constexpr double kFullScale = 1 + 2e-6;

inline double from_db(double decibels) {
  return std::pow(10, decibels / 20);
}

inline double to_db(double factor) {
  return 20 * std::log10(factor);
}

}  // namespace adsr
