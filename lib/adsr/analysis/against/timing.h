#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/against/course.h"
#include "adsr/analysis/level/note_spans.h"

namespace adsr::against {

/// Where a leg turned out to begin.
struct Corner {
  double time = 0;   ///< In the signal; if it is not seen, where it should be after the one before.
  double level = 0;  ///< In the units of the trace.
  double doubt = 0;  ///< The standard error of the time that noise causes.
  bool is_seen = false;
  std::optional<double> pace{};  ///< For a leg with a tau: the one measured, over that.
  double pace_doubt = 0;
  double period = 0;  ///< Of the tone there; for a control signal or a noise, the resolution.
};

/// A course, laid over a signal.
struct Timing {
  std::vector<Corner> corners;  ///< One for each leg; the first has no time.
  double offset = 0;            ///< The time in the signal of the course's time 0.
  double crest = 1;
};

/// Fits each corner's time and level, however far they are off. `onset` is about where the signal
/// first rises. The course must have a leg that moves.
Timing measure_timing(const Course& course, const level::Follower& follower,
                      std::span<const level::NoteSpan> spans, double onset);

}  // namespace adsr::against
