#pragma once

#include <cstddef>
#include <vector>

#include "adsr/analysis/measure/measured.h"

namespace adsr::measure {

/// A part of a signal in few numbers, so that a fit takes the same time for a note of any length.
struct Outline {
  std::vector<double> turns;      ///< The instants at which a polyline along the level turns.
  std::vector<Reading> readings;  ///< They cover all of it, and are finest beside the turns.

  void prepend(const Outline& earlier) {
    turns.insert(turns.begin(), earlier.turns.begin(), earlier.turns.end());
    readings.insert(readings.begin(), earlier.readings.begin(), earlier.readings.end());
  }
};

/// With up to `most_turns` for each series between the two instants.
Outline outline_of(const Measured& measured, double begin, double end, std::size_t most_turns);

/// With the middle point in place of each mean, if the signal is clean. A model of a point costs
/// far less, but a fit to points now and then misses a short stage.
Outline with_points(Outline outline, const Measured& measured);

}  // namespace adsr::measure
