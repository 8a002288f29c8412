#pragma once

#include <optional>

#include "adsr/analysis/fit/envelope_fit.h"
#include "adsr/analysis/measure/modulation.h"

namespace adsr::fit {

struct TremoloFit {
  measure::Modulation modulation;
  measure::Factor factor;
  measure::Trace trace;  ///< Without the tremolo.
  EnvelopeFit fit;       ///< To that.
  double rms = 0;        ///< What it leaves beyond the noise, as a share of the peak.
};

/// Takes the input for one note times a steady wave of up to three harmonics. None if its level
/// does not go round twice, or the RMS error stays over `most_rms` of the peak.
std::optional<TremoloFit> fit_with_tremolo(const FitInput& input, double most_rms);

}  // namespace adsr::fit
