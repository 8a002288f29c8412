#pragma once

#include <span>

#include "adsr/analysis/against/levels.h"
#include "adsr/analysis/against/tolerance.h"
#include "adsr/analysis/verdict.h"

namespace adsr::against {

struct Standard {
  TimeTolerance time;
  double level = 0;
  double rate = 0;
  double signal_end = 0;
  bool checks_gates = true;  ///< Not if they were found in the signal.
};

/// The table of stages, each with what is wrong with it. `levels` has one for each part.
Trial judge(const Course& course, const Timing& timing, std::span<const LevelError> levels,
            const Standard& standard);

}  // namespace adsr::against
