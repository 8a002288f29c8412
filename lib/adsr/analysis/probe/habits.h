// Sums up what a synth does on an early release or a retrigger.
#pragma once

#include <span>
#include <string>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/probe/probe.h"

namespace adsr::probe {

/// The habits that account for all cases of one topic; none if no known one does. `all_pass` is
/// whether the cases are as the equations have it.
std::vector<Habit> habits_in(std::span<const compare::Case> excerpts, Topic topic, bool all_pass);

/// Whether the program of the note's dialect is known to play each note in a voice of its own.
bool gives_each_note_a_voice(const model::PlayedNote& played);

}  // namespace adsr::probe
