#pragma once

#include <span>

#include "adsr/io/load.h"
#include "adsr/io/plot/chart.h"

namespace adsr {

/// The inputs' envelopes, overlaid: a series for each voice, or a summary where there are too many
/// to tell apart. Throws InputError if an input has no envelope in that role.
Chart chart_envelopes(std::span<const Input> inputs, Role role);

}  // namespace adsr
