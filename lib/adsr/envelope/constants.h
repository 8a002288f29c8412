#pragma once

#include <string_view>

#include "adsr/core/units.h"

namespace adsr {

/// The last release stage goes idle below this raw level.
inline constexpr double kFloor = 1e-6;

/// Levels nearer than this count as one, where a curve depends on their distance from its aim.
inline constexpr double kSameLevel = 1e-10;

/// Time constants in an exponential stage's nominal length; about 60 dB.
inline constexpr double kTimeConstants = 6.9;

inline constexpr double kMostBend = 30;
inline constexpr int kMostDegree = 4;
inline constexpr double kMostPower = 4;
inline constexpr double kFarthestAim = 1e6;

/// Levels a second.
inline constexpr double kLeastSlope = 1e-5;
inline constexpr double kMostSlope = 1e9;

/// Bounds of attack, decay and release, with the clamp and without.
inline constexpr Seconds kShortestClamped{0.001};
inline constexpr Seconds kLongestClamped{10};
inline constexpr Seconds kLongestUnclamped{3600};

inline constexpr std::string_view kIdleName = "idle";
inline constexpr std::string_view kSustainName = "sustain";

}  // namespace adsr
