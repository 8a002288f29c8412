#pragma once

#include <memory>
#include <span>
#include <vector>

#include "adsr/analysis/against/course.h"
#include "adsr/analysis/against/timing.h"
#include "adsr/analysis/level/note_spans.h"

namespace adsr::against {

/// The gates under which the envelope comes nearest to the signal; the first is at time 0.
std::vector<PlayedNote> guess_gates(const std::shared_ptr<const Envelope>& envelope,
                                    const level::Follower& follower,
                                    std::span<const level::NoteSpan> spans);

/// Moves each gate to the corners that were measured for it, and gives each note its own loudness.
/// `course` is that of the notes.
void correct_gates(std::vector<PlayedNote>& notes, const Course& course, const Timing& timing);

}  // namespace adsr::against
