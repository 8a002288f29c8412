#pragma once

#include <optional>
#include <span>

namespace adsr::dsp {

/// At frame `i`: `start + scale * i` if `exponent` is 0, else `start + scale * expm1(exponent i)`.
struct Ramp {
  double start = 0;
  double scale = 0;
  double exponent = 0;
};

/// `peak * (ramp * factor) ^ power`.
struct Levels {
  Ramp ramp;
  std::optional<Ramp> factor;
  double peak = 1;
  double power = 1;
};

/// Works in double and rounds once. `out` holds at most kBlockFrames.
void fill_levels(std::span<float> out, const Levels& levels) noexcept;

/// Adds `weight * 2 ^ (octaves * level + bend)` to each of at most kBlockFrames values. The bend is
/// straight.
void add_pitch_ratios(std::span<double> sums, const Levels& levels, double octaves,
                      const Ramp& bend, double weight) noexcept;

}  // namespace adsr::dsp
