#pragma once

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/level/trace.h"

namespace adsr::fit {

/// What is known of a note before it is fitted.
struct NoteSetting {
  bool begins_in_attack = false;  ///< The trace has nothing from before the note's start.
  double hiss = 0;                ///< The level of a tone's trace at rest.
  double noise = 0;               ///< The deviation of a control signal.
};

/// The simplest chain that explains one note: a rise, then up to two falls, each perhaps after a
/// flat link. Where the trace ends in the note, the time of the last knot may be fixed there.
Chain fit_note(level::Trace trace, const NoteSetting& setting);

}  // namespace adsr::fit
