// What the rises of a signal say of where its notes begin, once the envelope is known.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/gating/note_fit.h"
#include "adsr/analysis/measure/note_spans.h"

namespace adsr::gating {

/// An envelope that rises more than once looks like several notes; this joins them again.
std::vector<measure::NoteSpan> join_spans(std::span<const measure::NoteSpan> spans,
                                          const Envelope& envelope);

/// From a note-on to the first change of level, in seconds.
double silent_lead(const Envelope& envelope);

/// By the onset, and by where the note reaches its top and half of that, since a slow attack leaves
/// the noise late. The last is the likeliest. The problem has readings, which are the note's.
std::vector<double> start_guesses(const model::PlayedNote& played, const measure::NoteSpan& span,
                                  const NoteProblem& problem);

}  // namespace adsr::gating
