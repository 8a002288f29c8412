#pragma once

#include "adsr/analysis/fit/note_finding.h"
#include "adsr/analysis/level/trace.h"

namespace adsr::fit {

/// Reads the ADSR settings off the chain that fit_note gave for `trace`, with the peak in the
/// trace's units, and says which of them the trace does not show.
NoteFinding read_settings(const Chain& chain, const level::Trace& trace);

}  // namespace adsr::fit
