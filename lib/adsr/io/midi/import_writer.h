#pragma once

#include <string>

#include "adsr/score/score.h"

namespace adsr {

/// Writes a score that arrange() made as JSON, one note a line. Numbers read back exactly.
void write_imported_score(const Score& score, const std::string& path);

}  // namespace adsr
