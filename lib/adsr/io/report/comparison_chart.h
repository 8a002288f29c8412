#pragma once

#include "adsr/analysis/against/against.h"
#include "adsr/io/plot/chart.h"

namespace adsr {

/// The signal, without its offset and gain, under the expected curve. Failed stages are marked.
Chart comparison_as_chart(const Comparison& comparison);

}  // namespace adsr
