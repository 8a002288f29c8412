#pragma once

#include <string>

#include "adsr/score/score.h"

namespace adsr {

/// Writes a score that needs no other file, with one plain note in seconds on each line. It renders
/// to the same bytes. With `unshares_changes`, each note gets its own copy of what it plays of a
/// shared list, unless that makes too many; those lists must have only the usual ramps.
void write_score(const Score& score, bool unshares_changes, const std::string& path);

}  // namespace adsr
