// A trace in few numbers, so that a fit takes the same time for a note of any length.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/measure/trace.h"

namespace adsr::fit {

/// The average of neighbouring points.
struct Cell {
  double time;   ///< Of its middle.
  double level;  ///< The mean; for a tone, the RMS.
  double count;
  double error;  ///< The standard error of the level.
  model::Smoothing smoothing;
};

/// Of the points from `first` up to `end`.
Cell cell_of(const measure::Trace& trace, std::size_t first, std::size_t end);

/// `per_gap` cells between each two marks, which are rising indices from 0 to the last.
std::vector<Cell> even_cells(const measure::Trace& trace, std::span<const std::size_t> marks,
                             std::size_t per_gap);

/// Cells that shrink to single points at each of the rising instants.
std::vector<Cell> graded_cells(const measure::Trace& trace, std::span<const double> instants);

}  // namespace adsr::fit
