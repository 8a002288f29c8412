// A synth plays each gate event on a frame or a block, and its release or retrigger then begins
// from the level of that instant. So an event may slip, by a frame or by the time tolerance.
// The cases here have a fixed placement, and are compared as if `change` were made to their notes.
#pragma once

#include <optional>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"

namespace adsr::probe {

/// Under the gates that it has.
compare::Comparison compare_changed(compare::Case excerpt, const gating::Change& change);

/// The notes, without the change, under the gates that suit the signal best.
model::Notes nearest_slipped_gates(const compare::Case& excerpt, const gating::Change& change);

/// Slips must not add to the time tolerance. So each section is also held to its place under the
/// gates as written, but for one block.
bool keeps_written_times(const compare::Case& excerpt, const compare::Comparison& slipped);

/// None if no slips are found under which it passes.
std::optional<compare::Comparison> pass_with_slipped_gates(const compare::Case& excerpt,
                                                           const gating::Change& change);

}  // namespace adsr::probe
