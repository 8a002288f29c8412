#pragma once

#include <string>

#include "adsr/analysis/probe/probe.h"

namespace adsr {

/// A Standard MIDI File of one track on channel 1, with a marker for each case. Throws InputError
/// for a pitch that is no MIDI key.
std::string probe_as_midi(const probe::ProbeScore& made);

}  // namespace adsr
