// A two-pole trapezoidal state-variable filter, whose coefficients follow the cutoff at every
// frame.
#pragma once

#include <cstdint>
#include <span>

#include "adsr/dsp/block.h"
#include "adsr/dsp/ramp.h"

namespace adsr::dsp {

enum class FilterType : std::uint8_t { lowpass, highpass, bandpass };

/// Cutoffs are in octaves: log2(pi * hertz / rate).
struct FilterSettings {
  FilterType type = FilterType::lowpass;
  float damping = 1;  ///< 1 / q.
  float cutoff = 0;
  float sweep_octaves = 0;  ///< What a level of 1 adds to the cutoff.
  float lowest = 0;
  float highest = 0;  ///< At most 0.45 of the rate.
};

/// The two integrators.
struct FilterState {
  float band = 0;
  float low = 0;
};

/// The cutoff `n` frames on is `start + slope * expm1(exponent * n) / exponent`.
struct Sweep {
  double start = 0;
  double slope = 0;
  double exponent = 0;

  static Sweep of(const Ramp& level, const FilterSettings& settings);

  [[nodiscard]] Sweep after(std::size_t frames) const;

  /// Whether the coefficients stay within about 1e-5 of parabolas of `span` frames, from here to
  /// `last`, and the cutoff meets neither of its bounds.
  [[nodiscard]] bool is_slow(const Sweep& last, std::size_t span,
                             const FilterSettings& settings) const;
};

/// The filter takes a Block's frames in tiles of this many, counted from the block's first.
inline constexpr std::size_t kFilterTile = 64;

/// Filters whole tiles for as long as the sweep is slow. Returns how many frames that was.
std::size_t filter_while_slow(std::span<float> frames, Sweep sweep, const FilterSettings& settings,
                              FilterState& state);

/// Under a level for each frame, at a third of that speed. A last tile that is cut short must end
/// the block.
void filter_at_levels(std::span<float> frames, Block& levels, const FilterSettings& settings,
                      FilterState& state);

}  // namespace adsr::dsp
