// What a search of the whole note may miss, since it is slight or lies in another minimum.
#pragma once

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/level/trace.h"

namespace adsr::fit {

/// Looks closely at each corner of a polished chain between two ramps, for a hold or a sustain that
/// is too slight beside them for a search of the whole note to find. `is_clean` says that the trace
/// is a control signal without noise.
void find_plateaus(Chain& chain, const level::Trace& trace, bool is_clean);

/// Tries an earlier end for each fall of a polished chain that levels off long before its own. A
/// fit that has passed the true end finds no slope that leads back to it.
void find_early_ends(Chain& chain, const level::Trace& trace);

}  // namespace adsr::fit
