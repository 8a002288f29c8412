#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>

#include "adsr/core/units.h"

namespace adsr {

inline constexpr int kDefaultRate = 48000;

/// An instant this near to a frame, in frames, is on it.
inline constexpr double kOnFrame = 1e-6;

/// Events this near to each other coincide.
inline constexpr Seconds kCoincident{1e-9};

inline constexpr Seconds kNever{std::numeric_limits<double>::infinity()};

/// The frame of kNever, small enough to add to.
inline constexpr Frame kLastFrame = Frame{1} << 60;

/// The first frame at or after a position, which is in frames.
inline Frame frame_from(double position) {
  constexpr auto kFarthest = static_cast<double>(kLastFrame);
  position = std::clamp(position, -kFarthest, kFarthest);
  const auto whole = static_cast<Frame>(position);
  return static_cast<double>(whole) < position ? whole + 1 : whole;
}

/// The frames from `begin` up to, but without, `end`.
struct FrameRange {
  Frame begin = 0;
  Frame end = 0;

  [[nodiscard]] bool empty() const { return end <= begin; }
  /// On a 32-bit system, a range without an end has the largest size that there is.
  [[nodiscard]] std::size_t size() const {
    constexpr Frame kMost = std::numeric_limits<std::ptrdiff_t>::max();
    return empty() ? 0 : static_cast<std::size_t>(std::min(end - begin, kMost));
  }
  [[nodiscard]] FrameRange within(FrameRange other) const {
    return {std::max(begin, other.begin), std::min(end, other.end)};
  }
};

}  // namespace adsr
