#pragma once

#include <string>
#include <string_view>

#include "adsr/core/error.h"
#include "adsr/score/performance.h"

namespace adsr {

/// Whether the bytes begin like a Standard MIDI File, bare or in a wrapper.
bool is_midi(std::string_view bytes);

/// Reads formats 0, 1 and 2. Its warnings of what was mended, and the InputError that it throws,
/// have `name` and a byte offset.
Performance read_midi(std::string_view bytes, const std::string& name, Warnings& warnings);

}  // namespace adsr
