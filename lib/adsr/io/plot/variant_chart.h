#pragma once

#include <vector>

#include "adsr/io/load.h"
#include "adsr/io/plot/track_trace.h"

namespace adsr {

struct VariantView {
  PlotView plot;
  bool needs_gate;  ///< None was given, so all take the longest of their default gates.
  bool in_decibels;
};

/// Overlays one preset as it was loaded in several dialects or curves, which change its amplitude
/// envelope. Those that play alike share a line, and too many lines are dealt over several charts
/// with one time axis. The first chart is left without a title. Throws InputError for a score.
std::vector<Chart> chart_variants(std::vector<Input> inputs, const VariantView& view);

}  // namespace adsr
