#pragma once

#include <optional>
#include <span>

namespace adsr::dsp {

/// At frame `i`: `start + scale * i` if `exponent` is 0, else `start + scale * expm1(exponent i)`.
/// With a degree over 1, it is `start + scale * ((1 + exponent i) ^ degree - 1)`.
struct Ramp {
  double start = 0;
  double scale = 0;
  double exponent = 0;
  int degree = 1;
};

/// For a degree of 1 or more. A base under 0 counts as 0, so a curve stays where it has arrived.
inline double raised(double base, int degree) {
  double product = 1;
  for (int i = 0; i < degree; ++i) product *= base;
  return base > 0 ? product : 0;
}

/// `peak * (ramp * factor) ^ power`.
struct Levels {
  Ramp ramp;
  std::optional<Ramp> factor;
  double peak = 1;
  double power = 1;
};

/// Works in double and rounds once. `out` holds at most kBlockFrames.
void fill_levels(std::span<float> out, const Levels& levels) noexcept;

}  // namespace adsr::dsp
