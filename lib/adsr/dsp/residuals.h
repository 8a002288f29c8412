#pragma once

#include <array>
#include <cstddef>

namespace adsr::dsp {

/// Frames on each side of an edge that band-limiting changes.
inline constexpr std::size_t kEdgeReach = 16;

/// What a low-pass filter adds to a sharp edge. Row `r` is for an edge `r / kRows` of a frame
/// before the frame at index kEdgeReach.
struct ResidualTable {
  static constexpr std::size_t kRows = 128;  // Interpolating between rows errs by under -110 dB.
  static constexpr std::size_t kTaps = 2 * kEdgeReach;

  [[nodiscard]] const float* row(std::size_t index) const { return &values[index * kTaps]; }

  alignas(64) std::array<float, (kRows + 1) * kTaps> values{};
};

/// For a jump of 1 in value.
const ResidualTable& step_residuals();

/// For a jump of 1 per frame in slope.
const ResidualTable& kink_residuals();

}  // namespace adsr::dsp
