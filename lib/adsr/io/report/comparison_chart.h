#pragma once

#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/io/plot/chart.h"

namespace adsr {

/// The signal, without its gain and rest level, over the expected curve and the band that the
/// tolerances allow. A fault is marked, and gets a second chart that is close enough to show the
/// band.
std::vector<Chart> comparison_as_charts(const SignalCheck& check);

}  // namespace adsr
