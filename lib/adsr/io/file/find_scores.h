#pragma once

#include <string>
#include <vector>

namespace adsr {

/// The JSON and MIDI files in a folder and below, sorted, less hidden ones and JSON Schemas.
/// Throws InputError if there are none.
std::vector<std::string> find_scores(const std::string& folder);

}  // namespace adsr
