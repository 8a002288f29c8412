// Fits the times, shapes and levels of the stages around a fault.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/explain/settings.h"

namespace adsr::explain {

struct WrongSettings {
  gating::Change change;
  model::Placement placement;
  std::vector<Finding> findings;  ///< One or more, in the order of their stages.
};

/// Offers the settings that bring the faulty note near the signal, the simplest first, until
/// `accept` returns true.
void try_wrong_settings(const compare::Case& given, const compare::Comparison& failed,
                        gating::Budget& budget,
                        const std::function<bool(const WrongSettings&)>& accept);

/// Rewrites the table of a failed comparison, so that only the stages of the findings fail. The
/// lengths, and the other stages' errors, are those of `passed`, which was made with the findings.
void blame(compare::Comparison& failed, std::span<const Finding> findings,
           const compare::Comparison& passed, const measure::Measured& measured);

}  // namespace adsr::explain
