#pragma once

#include <vector>

#include "adsr/io/load.h"
#include "adsr/io/plot/chart.h"

namespace adsr {

struct DialectView {
  bool needs_gate;  ///< None was given, so all take the longest of their default gates.
  bool in_decibels;
  TimeWindow window{};
};

/// Overlays one preset as it was loaded in several dialects. Those with the same curve share a
/// line, and too many lines are dealt over several charts with one time axis. Throws InputError
/// for a score.
std::vector<Chart> chart_dialects(std::vector<Input> inputs, DialectView view);

}  // namespace adsr
