#pragma once

#include <optional>
#include <string>

#include "adsr/analysis/compare/compare.h"

namespace adsr::explain {

/// For a clean control signal that stops short of a ramp's target, and stays there until the next
/// gate event: by one step, or where a float can no longer take the step.
std::optional<Cause> describe_stall(const measure::Measured& measured,
                                    const compare::Comparison& failed);

}  // namespace adsr::explain
