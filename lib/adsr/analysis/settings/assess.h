// A free gain and the time tolerance can hide a wrong setting from the comparison. So each setting
// of a signal that has passed is fitted too, and must be told apart from any value that is far off.
#pragma once

#include <optional>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"

namespace adsr::settings {

/// A time is far off from this share, and a level from this distance, unless a tolerance is wider.
inline constexpr double kFarTime = 0.25;
inline constexpr double kFarLevel = 0.1;

/// The comparison with a fault, if the signal is explained better with one setting far off. Else
/// its trial lists the settings for which the signal would look the same. One that failed is
/// unchanged. Without a budget, it may take a few seconds.
compare::Comparison with_settings_assessed(const measure::Measured& measured,
                                           const model::Criteria& criteria,
                                           compare::Comparison passed,
                                           std::optional<gating::Budget> budget = {});

}  // namespace adsr::settings
