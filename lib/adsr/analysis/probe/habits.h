// Sums up what a synth does on an early release or a retrigger.
#pragma once

#include <span>
#include <string>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/probe/probe.h"

namespace adsr::probe {

struct Habit {
  std::string words;        ///< Empty if no known one accounts for every case.
  bool is_allowed = false;  ///< By the envelope, or by its dialect.
};

/// `excerpts` are the cases of one topic, and `all_pass` is whether they are as the equations have
/// it.
Habit habit_in(std::span<const compare::Case> excerpts, Topic topic, bool all_pass);

}  // namespace adsr::probe
