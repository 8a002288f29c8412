#pragma once

#include <vector>

#include "adsr/io/plot/chart.h"
#include "adsr/render/plan.h"

namespace adsr {

/// What is asked of a plot of envelopes.
struct PlotView {
  std::vector<Role> roles{Role::amplitude};
  TimeWindow window{};
  std::size_t columns = 1424;  ///< Two for each pixel of the time axis.
};

struct TraceView {
  Role role = Role::amplitude;
  TimeWindow window{};
  double column_seconds = 0;  ///< Finer detail is thinned to its extremes.
  bool shows_velocity = false;
};

/// What a track's envelope does within a window, through its first idle frame.
struct TrackTrace {
  static constexpr std::size_t kMostStages = 300;

  std::vector<Chart::Point> line;
  std::vector<Chart::Interval> gates;
  std::vector<Chart::Interval>
      stages;  ///< Whole, where they pass the window; one too many at most.
};

TrackTrace trace_track(const Plan& plan, const Plan::Track& track, const TraceView& view);

}  // namespace adsr
