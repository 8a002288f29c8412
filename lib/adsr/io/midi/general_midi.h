#pragma once

#include "adsr/io/score/preset_reader.h"
#include "adsr/score/transcribe.h"

namespace adsr {

/// A score that plays each note on the preset that fits its General MIDI program or drum.
Score arrange(Transcription transcription, PresetReader& presets);

}  // namespace adsr
