#pragma once

#include "adsr/io/json/value.h"
#include "adsr/score/performance.h"

namespace adsr {

/// Whether a document is the JSON that Tone.js Midi makes of a MIDI file.
bool is_tonejs(const json::Value& root);

/// Keys that do not shape a note are ignored. Throws InputError.
Performance read_tonejs(const json::Value& root);

}  // namespace adsr
