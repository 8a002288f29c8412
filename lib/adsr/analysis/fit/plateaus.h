#pragma once

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/level/trace.h"

namespace adsr::fit {

/// Looks closely at each corner of a polished chain between two ramps, for a hold or a sustain that
/// is too slight beside them for a search of the whole note to find. `is_clean` says that the trace
/// is a control signal without noise.
void find_plateaus(Chain& chain, const level::Trace& trace, bool is_clean);

}  // namespace adsr::fit
