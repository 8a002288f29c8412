#pragma once

#include <string>
#include <vector>

namespace adsr {

/// The files in a folder and below, sorted. Hidden folders are not entered.
struct FolderContents {
  std::vector<std::string> scores;  ///< JSON and MIDI files, less hidden ones and JSON Schemas.
  std::vector<std::string> others;  ///< With links to folders, which are not followed.
};

/// Throws InputError if the folder cannot be read.
FolderContents find_scores(const std::string& folder);

}  // namespace adsr
