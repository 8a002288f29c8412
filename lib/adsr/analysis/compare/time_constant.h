#pragma once

#include <optional>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::compare {

/// Noise and rounding move a time constant that is reported by less than this share.
inline constexpr double kTimeConstantResolution = 0.08;

/// The time constant of a one-pole section over the expected one, if the samples show it.
std::optional<double> time_constant_ratio(const measure::Measured& measured,
                                          const model::Criteria& criteria,
                                          const model::Placement& placement,
                                          const model::Section& section);

}  // namespace adsr::compare
