// A level in few readings, so that a fit takes the same time for a note of any length.
#pragma once

#include <cstddef>
#include <vector>

#include "adsr/analysis/measure/measured.h"

namespace adsr::measure {

struct Outline {
  std::vector<double> turns;      ///< The instants at which a polyline along the level turns.
  std::vector<Reading> readings;  ///< They cover all of it, and are finest beside the turns.

  void prepend(const Outline& earlier) {
    turns.insert(turns.begin(), earlier.turns.begin(), earlier.turns.end());
    readings.insert(readings.begin(), earlier.readings.begin(), earlier.readings.end());
  }
};

/// With up to `most_turns` for each trace between the two instants.
Outline outline_of(const Measured& measured, double begin, double end, std::size_t most_turns);

/// With the middle point in place of each mean, if the signal is clean. A model of a point costs
/// far less, but a fit to points now and then misses a short stage.
Outline with_points(Outline outline, const Measured& measured);

/// `per_gap` readings between each two marks, which are rising indices from 0 to the last.
std::vector<Reading> even_readings(const Trace& trace, std::span<const std::size_t> marks,
                                   std::size_t per_gap);

/// Parts the points into runs that shrink to single points at both ends, where the time of a stage
/// shows most. None is longer than a tenth of all.
std::vector<FrameRange> graded_runs(FrameRange points);

/// Readings of all points, which are graded toward each of the rising instants.
std::vector<Reading> graded_readings(const Trace& trace, std::span<const double> instants);

}  // namespace adsr::measure
