#pragma once

#include <string>
#include <string_view>

#include "adsr/score/performance.h"

namespace adsr {

/// Whether the bytes begin like a Standard MIDI File, bare or in a RIFF wrapper.
bool is_midi(std::string_view bytes);

/// Reads formats 0, 1 and 2. Throws InputError with `name` and a byte offset.
Performance read_midi(std::string_view bytes, const std::string& name);

}  // namespace adsr
