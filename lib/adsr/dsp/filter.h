#pragma once

#include <cstdint>

#include "adsr/dsp/block.h"

namespace adsr::dsp {

enum class FilterType : std::uint8_t { lowpass, highpass, bandpass };

/// Cutoffs are in octaves: log2(pi * hertz / rate).
struct FilterSettings {
  FilterType type = FilterType::lowpass;
  float damping = 1;  ///< 1 / q.
  float cutoff = 0;
  float sweep_octaves = 0;  ///< What a sweep of 1 adds to the cutoff.
  float lowest = 0;
  float highest = 0;  ///< At most 0.45 of the rate.
};

/// The two integrators.
struct FilterState {
  float band = 0;
  float low = 0;
};

inline constexpr std::size_t kFilterSection = 1024;

/// Some frames of a block, and the level that sweeps the cutoff over them.
struct FilterSweep {
  std::size_t offset;  ///< A multiple of kFilterSection.
  std::size_t count;   ///< The same, unless the frames end the block.
  Line line;
  Block* levels;  ///< Null, or what to add to the line at each of the frames.
};

/// A two-pole trapezoidal state-variable filter, whose coefficients follow the cutoff at every
/// frame.
void filter(Block& signal, const FilterSweep& sweep, const FilterSettings& settings,
            FilterState& state);

}  // namespace adsr::dsp
