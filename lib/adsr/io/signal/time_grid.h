#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/signal.h"

// Times here are in any one unit. They never fall, and the last is later than the first.
namespace adsr {

/// Even steps.
struct Grid {
  double origin = 0;
  double step = 0;
  double slack = 0;         ///< How far the times are from it.
  bool is_limited = false;  ///< The step that was asked for would have made too many samples.
};

/// The nearest one with a step for each row.
Grid fit_grid(std::span<const double> times);

/// Whether the times are even but for how they were printed, which may be coarser than a step.
bool is_even(std::span<const double> times, const Grid& grid);

/// Whether a clock's times, in seconds, are those at which evenly made rows happened to arrive.
bool is_even_but_for_delays(std::span<const double> times, const Grid& grid);

/// The gap between rows that a tenth of the gaps are under, not counting those of 0.
double short_gap(std::span<const double> times);

/// Adds the rows that `adsr curve` leaves out between voices. Any times will do.
void fill_gaps_with_silence(std::vector<double>& times, std::vector<float>& levels);

/// Joins the rows of each channel by straight lines, and samples them evenly. A log keeps about the
/// step it has. A table of corners gets `asked_step`, or else one that shows its steepest line. A
/// list of edges is such a table, whose levels hold until the next row.
Grid resample(Signal& signal, std::span<const double> times, std::optional<double> asked_step,
              bool lists_edges);

}  // namespace adsr
