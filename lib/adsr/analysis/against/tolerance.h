#pragma once

#include <optional>

namespace adsr {

/// How far a stage may end from where it should: the largest of these.
struct TimeTolerance {
  double frames = 0;
  double periods = 0;  ///< Of a tone; of a control signal, frames.
  double seconds = 0;
  double share = 0;  ///< Of the stage's length.
};

inline constexpr TimeTolerance kControlTimeTolerance{.frames = 2, .share = 0.001};
inline constexpr TimeTolerance kToneTimeTolerance{.periods = 1, .share = 0.01};
inline constexpr double kControlLevelTolerance = 0.001;
inline constexpr double kToneLevelTolerance = 0.02;

/// What is left out has the default for the kind of signal.
struct Tolerances {
  std::optional<TimeTolerance> time{};
  std::optional<double> level{};
};

}  // namespace adsr
