#pragma once

#include <vector>

#include "adsr/analysis/fit/piecewise_fit.h"

namespace adsr::fit {

/// A model with bent ramps for each order of stages that the piecewise fit allows; one or more.
std::vector<NoteModel> first_guesses(const FitInput& input, const PiecewiseFit& pieces);

}  // namespace adsr::fit
