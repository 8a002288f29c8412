// One case of a probe, under a placement that all of them share.
#pragma once

#include <string_view>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"
#include "adsr/analysis/probe/probe.h"

namespace adsr::probe {

/// The notes of the case with this index, and the part of the signal from just before them until
/// just before the next. That has no trace if it lies outside the signal.
compare::Case part_for(const compare::Case& whole, const Probe& probe, std::size_t index,
                       const model::Placement& placement);

/// Under the gates as written, or else as they may have slipped.
compare::Comparison check_excerpt(const compare::Case& excerpt, const gating::Change& change = {});

/// Whether the signal is silent there.
bool is_missing(const compare::Case& excerpt);

/// A failed one again, with the cause of its fault. `habit` is what the synth does on early
/// release.
compare::Comparison explain_excerpt(const compare::Case& excerpt, const compare::Comparison& failed,
                                    const ProbedHabit& habit);

/// Passes the second of two notes as a voice of its own, under which the first fades on. None if
/// the signal is not the sum of the two.
std::optional<compare::Comparison> pass_as_two_voices(const compare::Case& excerpt);

}  // namespace adsr::probe
