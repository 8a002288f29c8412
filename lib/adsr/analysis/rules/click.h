// What the rule `click` shares between an envelope's stages and a note's changes.
#pragma once

#include "adsr/analysis/rules/collector.h"
#include "adsr/render/plan.h"

namespace adsr::click {

inline constexpr double kShortStage = 0.5e-3;  // Seconds.
// Both are shares of the peak. An exponential stage ends near 0 and not on it, so silence has room.
inline constexpr double kAudibleMove = 0.05;
inline constexpr double kSilence = 0.01;

/// Finds changes of gain or pan that are as quick as a short stage. `peak` is that of the voice's
/// amplitude envelope.
void judge_ramps(const Plan& plan, const Plan::Voice& voice, double peak, Collector& collector);

}  // namespace adsr::click
