#pragma once

#include <array>
#include <cstddef>

#include "adsr/dsp/block.h"

namespace adsr::dsp {

/// Frames on each side of an edge that band-limiting changes.
inline constexpr std::size_t kEdgeReach = 16;

/// What a low-pass filter adds to a sharp edge. Row `r` is for an edge `r / kRows` of a frame
/// before the frame at index kEdgeReach. Zeros lie between the rows, so a vector may overhang one.
struct ResidualTable {
  static constexpr std::size_t kRows = 128;  // Interpolating between rows errs by under -110 dB.
  static constexpr std::size_t kRowStride = 2 * kEdgeReach + kMostLanes;

  [[nodiscard]] const float* row(std::size_t index) const {
    return &values[kMostLanes + index * kRowStride];
  }

  alignas(64) std::array<float, kMostLanes + (kRows + 1) * kRowStride> values{};
};

/// For a jump of 1 in value.
const ResidualTable& step_residuals();

/// For a jump of 1 per frame in slope.
const ResidualTable& kink_residuals();

}  // namespace adsr::dsp
