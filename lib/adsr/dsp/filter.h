#pragma once

#include <cstdint>

#include "adsr/dsp/block.h"

namespace adsr::dsp {

enum class FilterType : std::uint8_t { lowpass, highpass, bandpass };

/// Cutoffs are in octaves: log2(pi * hertz / rate).
struct FilterSettings {
  FilterType type = FilterType::lowpass;
  float damping = 1;  ///< 1 / q.
  Line cutoff;
  float sweep_octaves = 0;  ///< What a sweep of 1 adds to the cutoff.
  float lowest = 0;
  float highest = 0;  ///< At most 0.45 of the rate.
};

/// The two integrators.
struct FilterState {
  float band = 0;
  float low = 0;
};

/// A two-pole trapezoidal state-variable filter, with new coefficients at every frame.
/// `sweep` is null, or a level for each frame.
void filter(Block& signal, Block* sweep, const FilterSettings& settings, FilterState& state);

}  // namespace adsr::dsp
