// A score as a spreadsheet or a data set has it: a header, and a note in each row.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "adsr/io/score/preset_reader.h"
#include "adsr/io/score/table_options.h"

namespace adsr {

/// None if the text has no such header, and the options give none. `advice` is for what may well be
/// meant. Throws InputError.
std::optional<Score> read_note_table(std::string_view text, const std::string& name,
                                     const TableOptions& options, PresetReader& presets,
                                     Warnings& warnings, Warnings& advice);

}  // namespace adsr
