#pragma once

#include "adsr/analysis/fit/objective.h"

namespace adsr::fit {

/// How far a level stays from its model, in shares of the peak.
struct Misfit {
  double rms = 0;  ///< While the note sounds.
  double worst = 0;
  double rms_beyond_noise = 0;
  double worst_beyond_noise = 0;  ///< And beyond what a few milliseconds early or late account for.
  double length = 0;              ///< Seconds for which the note sounds.
};

Misfit misfit_of(const FitInput& input, const NoteModel& model);

}  // namespace adsr::fit
