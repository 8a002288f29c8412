// Tries named faults on a signal that failed, and reports the one that accounts for it. A fault
// accounts for a signal if the signal passes once the equations are given that fault.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <utility>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/gates.h"

namespace adsr::explain {

/// Makes the case for a signal under some criteria. Its notes are as they were asked for; if their
/// gates are found, that is done with the given options.
using CaseMaker = std::function<compare::Case(const measure::Measured&, const model::Criteria&,
                                              const gating::GateOptions&)>;

/// For notes whose gates are given.
inline CaseMaker with_notes(model::Notes notes) {
  return [notes = std::move(notes)](const measure::Measured& measured,
                                    const model::Criteria& criteria, const gating::GateOptions&) {
    return compare::Case{measured, notes, criteria};
  };
}

/// The comparison again, with the cause of its fault where one is found. It may pass after all, if
/// the search came upon better gates or a better placement. Habits that are `ruled_out` are not
/// tried.
compare::Comparison explain(const compare::Case& given, compare::Comparison failed,
                            const CaseMaker& make_case, std::span<const Habit> ruled_out = {});

}  // namespace adsr::explain
