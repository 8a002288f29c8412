#pragma once

#include <algorithm>
#include <optional>

#include "adsr/analysis/model/placement.h"
#include "adsr/core/units.h"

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

inline constexpr double kLongestClick = 0.003;  ///< Seconds.

/// Of our own renderer.
inline constexpr double kExactLevelTolerance = 1e-6;

namespace model {

/// What a signal is held to.
struct Criteria {
  TimeTolerance time;
  double level = 0;
  double rate = 0;  ///< Frames per second.
  Frame block = 1;  ///< Frames for each level that the program computes.

  /// The time tolerance is for corners alone, and idle is exactly 0.
  bool is_exact = false;
  bool is_absolute = false;      ///< The gain is 1 and the rest level 0; so is a given offset.
  bool has_found_gates = false;  ///< They came from the signal, so it cannot be late for them.
  bool needs_beginning = true;   ///< No stage may lie before the first sample.
  bool needs_end = true;         ///< Nothing but silence may lie after the last.

  double level_uncertainty = 0;     ///< What separating a tone from its modulation may have left.
  std::optional<double> settled{};  ///< A level tolerance of its own, for idle and a flat sustain.
  std::optional<Placement> placement{};  ///< The only one allowed. `level` is then taken as it is.

  /// In seconds, for a stage of this length on a tone of this period.
  [[nodiscard]] double time_tolerance(double length, double period) const {
    constexpr double kRounding = 1e-3;  // Frames; keeps an error of just the tolerance within it.
    return kRounding / rate +
           std::max({time.frames / rate, time.periods * period, time.seconds, time.share * length});
  }
};

inline Criteria exact_criteria(SampleRate rate) {
  return {.time = {.frames = 1},
          .level = kExactLevelTolerance,
          .rate = static_cast<double>(rate.per_second()),
          .is_exact = true,
          .is_absolute = true,
          .needs_end = false};
}

}  // namespace model
}  // namespace adsr
