// Holds our own renderer to the equations, and to what a preset expects of itself.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/sound/auditions.h"
#include "adsr/analysis/verdict.h"
#include "adsr/core/progress.h"
#include "adsr/score/score.h"
#include "adsr/timeline/stage_table.h"

namespace adsr {

/// Renders every envelope of a score under its own notes, or of a preset under the chosen gates, or
/// without any under gates that reach every case. Checks the samples against the equations and
/// `expect`, and gives a verdict for each rate. Throws InputError past the limit on output.
std::vector<Verdict> verify(const Score& score, const NoteChoices& choices,
                            std::span<const SampleRate> rates, const ProgressReport& progress = {});

struct Scenario {
  std::string label;
  std::vector<Gate> gates;
};

/// Gates that reach every case of an envelope. The first is its default gate.
std::vector<Scenario> scenarios_for(const StageTable& table, SampleRate rate);

/// Plays the preset at its rate as the expectation asks, and looks for what that describes. There
/// is a result for each end of the ranges that bear on it. Throws InputError past the output limit.
std::vector<ExpectationResult> check_expectation(const Expectation& expectation, Score preset,
                                                 FixedRanges fixed);

}  // namespace adsr
