#pragma once

#include <optional>
#include <vector>

#include "adsr/analysis/identify/note_finding.h"
#include "adsr/score/score.h"

namespace adsr {

/// What to play so that programs which match a note differ.
struct DiscriminatingGates {
  std::vector<Gate> gates;
  std::vector<std::vector<Dialect>> groups;  ///< Two or more, each of those that still agree.
};

/// None if the note's matches all play alike under any gate that is tried.
std::optional<DiscriminatingGates> discriminating_gates(const NoteFinding& note);

}  // namespace adsr
