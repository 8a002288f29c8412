#pragma once

#include <span>

#include "adsr/io/load.h"
#include "adsr/io/plot/track_trace.h"

namespace adsr {

/// A lane for each instrument that has an envelope in each role; amplitudes are scaled by velocity.
/// Stages show where it is zoomed in, or has few voices. Throws InputError if an input has no lane.
LaneChart chart_scores(std::span<const Input> inputs, const PlotView& asked);

}  // namespace adsr
