// One case of a probe, under a placement that all of them share.
#pragma once

#include <optional>
#include <span>
#include <string>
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

// A synth plays each gate event on a frame or a block, and its release or retrigger then begins
// from the level of that instant. So an event may slip, by a frame or by the time tolerance.
// The cases here have a fixed placement, and are compared as if `change` were made to their notes.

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

// What a synth does on an early release or a retrigger.

/// Whether every one of these retriggers passes as two voices.
bool has_two_voices(std::span<const compare::Case> excerpts);

/// The habits that account for all cases of one topic; none if no known one does. `all_pass` is
/// whether the cases are as the equations have it.
std::vector<Habit> habits_in(std::span<const compare::Case> excerpts, Topic topic, bool all_pass);

/// Whether the program of the note's dialect is known to play each note in a voice of its own.
bool gives_each_note_a_voice(const model::PlayedNote& played);

}  // namespace adsr::probe
