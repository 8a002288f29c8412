// The numbers that a program may have wrong: each as an unknown of a fit, with its cause.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "adsr/analysis/cause.h"
#include "adsr/analysis/gating/note_fit.h"
#include "adsr/analysis/measure/outline.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::explain {

/// What is wrong with one row of the table of stages.
struct Finding {
  std::string stage;
  Cause cause;
  bool is_large = true;               ///< Past its tolerance by itself.
  bool moves_corner = false;          ///< The stage ends at another time, and on a corner.
  std::optional<std::size_t> note{};  ///< None if it holds for every note.
};

struct Setting {
  gating::Unknown unknown;
  std::function<Finding(double value)> describe;
  bool is_time = false;
};

using Apply = std::function<void(model::Notes&, double)>;

/// With guesses about its own value. Times are in seconds.
gating::Unknown unknown_time(double own, double tolerance, Apply apply);
gating::Unknown unknown_level(double own, Apply apply);

/// Settings that may be wrong together, in the order of their stages.
using Suspects = std::vector<Setting>;

/// Groups of suspects for a fault in the section at `index`. Each group has more settings free than
/// the one before, or follows a dialect's own, so the first to account for the signal is the
/// simplest.
std::vector<std::vector<Suspects>> suspects_for(const model::Notes& notes, model::Sections curve,
                                                std::size_t index, const model::Criteria& criteria,
                                                const measure::Outline& outline, double offset);

}  // namespace adsr::explain
