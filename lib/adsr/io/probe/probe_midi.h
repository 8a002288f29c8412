#pragma once

#include <string>

#include "adsr/analysis/audit/sheet.h"
#include "adsr/analysis/probe/probe.h"

namespace adsr {

/// Throws InputError for a pitch that is no MIDI key.
int midi_key(Pitch pitch);

/// A Standard MIDI File of one track on channel 1, with a marker for each case. Throws as midi_key
/// does.
std::string probe_as_midi(const probe::ProbeScore& made);

/// The same. There must be a key audit::kSecondKey above the pitch.
std::string sheet_as_midi(const audit::Sheet& sheet, Pitch pitch, double velocity);

}  // namespace adsr
