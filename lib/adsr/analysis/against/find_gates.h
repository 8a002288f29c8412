#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/against/course.h"
#include "adsr/analysis/against/timing.h"
#include "adsr/analysis/level/note_spans.h"
#include "adsr/score/score.h"

namespace adsr::against {

/// The gates under which a preset's envelope comes nearest to the signal, in the signal's time.
std::vector<PlayedNote> guess_gates(const Score& preset, Role role, const level::Follower& follower,
                                    std::span<const level::NoteSpan> spans);

/// Moves each gate to the corners that were measured for it, and gives each note its own loudness.
/// `course` is that of the notes.
void correct_gates(std::vector<PlayedNote>& notes, const Course& course, const Timing& timing);

}  // namespace adsr::against
