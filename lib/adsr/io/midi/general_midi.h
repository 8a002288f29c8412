#pragma once

#include <string_view>

#include "adsr/io/score/preset_reader.h"
#include "adsr/score/transcribe.h"

namespace adsr {

/// A score that plays each note on the preset that fits its General MIDI program or drum.
Score arrange(Transcription transcription, PresetReader& presets);

/// The JSON of an instrument that arrange() names but that is not built in; otherwise empty.
std::string_view drum_json(std::string_view name);

}  // namespace adsr
