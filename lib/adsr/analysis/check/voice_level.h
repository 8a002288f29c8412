#pragma once

#include <vector>

#include "adsr/analysis/identify/analyze.h"

namespace adsr {

/// What the score's own oscillators, filter and pitch sweep would do to the signal's level: at the
/// score's pitches, and for a preset also at those that were `heard`. None if its voice is plain.
std::vector<measure::Correction> voice_corrections(const Score& score, const Signal& signal,
                                                   const Analysis& heard, bool finds_gates);

}  // namespace adsr
