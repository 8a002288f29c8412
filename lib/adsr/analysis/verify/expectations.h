#pragma once

#include <vector>

#include "adsr/analysis/sound/auditions.h"
#include "adsr/analysis/verdict.h"

namespace adsr {

/// Plays the preset at its rate as the expectation asks, and looks for what that describes. There
/// is a result for each end of the ranges that bear on it. Throws InputError past the output limit.
std::vector<ExpectationResult> check_expectation(const Expectation& expectation, Score preset,
                                                 FixedRanges fixed);

}  // namespace adsr
