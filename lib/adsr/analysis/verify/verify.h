#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/sound/auditions.h"
#include "adsr/analysis/verdict.h"
#include "adsr/core/progress.h"

namespace adsr {

/// Renders every envelope of a score under its own notes, or of a preset under the chosen gates, or
/// without any under gates that reach every case. Checks the samples against the equations and
/// `expect`, and gives a verdict for each rate. Throws InputError past the limit on output.
std::vector<Verdict> verify(const Score& score, const NoteChoices& choices,
                            std::span<const SampleRate> rates, const ProgressReport& progress = {});

}  // namespace adsr
