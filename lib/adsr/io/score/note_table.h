// A score as a spreadsheet saves it: a header of note keys, and a note in each row.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "adsr/io/score/preset_reader.h"

namespace adsr {

/// None if the text has no such header. Throws InputError.
std::optional<Score> read_note_table(std::string_view text, const std::string& name,
                                     PresetReader& presets, Warnings& warnings);

}  // namespace adsr
