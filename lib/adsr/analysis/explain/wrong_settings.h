// Fits the times, shapes and levels of the stages around a fault.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/measure/outline.h"
#include "adsr/analysis/settings/suspect.h"

namespace adsr::explain {

/// Settings that may be wrong together, in the order of their stages.
using Suspects = std::vector<settings::Suspect>;

/// Groups of suspects for a fault in the section at `index`. Each group has more settings free than
/// the one before, or follows a dialect's own, so the first to account for the signal is the
/// simplest.
std::vector<std::vector<Suspects>> suspects_for(const model::Notes& notes, model::Sections curve,
                                                std::size_t index, const model::Criteria& criteria,
                                                const measure::Outline& outline, double offset);

struct WrongSettings {
  gating::Change change;
  model::Placement placement;
  std::vector<settings::Blame> findings;  ///< One or more, in the order of their stages.
};

/// Offers the settings that bring the faulty note near the signal, the simplest first, until
/// `accept` returns true.
void try_wrong_settings(const compare::Case& given, const compare::Comparison& failed,
                        gating::Budget& budget,
                        const std::function<bool(const WrongSettings&)>& accept);

/// Rewrites the table of a failed comparison, so that only the stages of the findings fail. The
/// lengths, and the other stages' errors, are those of `passed`, which was made with the findings.
void blame(compare::Comparison& failed, std::span<const settings::Blame> findings,
           const compare::Comparison& passed, const measure::Measured& measured);

}  // namespace adsr::explain
