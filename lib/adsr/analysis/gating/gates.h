// Finds the gates under which a known envelope was played.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"
#include "adsr/analysis/measure/note_spans.h"
#include "adsr/analysis/measure/outline.h"

namespace adsr::gating {

// A note's gate and loudness as the unknowns of a fit.

/// How many notes back a retrigger's level may depend on, for the purposes of a fit.
inline constexpr std::size_t kNotesBefore = 2;

/// Frames; small enough to take a derivative over.
inline constexpr double kGateStep = 0.05;

/// Seconds, from the sustain level.
double usual_release(const Envelope& envelope);

/// The outline between two instants, fine enough for the stages of a note that lasts so long.
measure::Outline outline_for(const model::PlayedNote& played, const measure::Measured& measured,
                             double begin, double end);

/// The same for several notes in turn, which begin `offset` seconds later in the signal.
measure::Outline outline_for(std::span<const model::PlayedNote> notes, double offset,
                             const measure::Measured& measured, double begin, double end);

/// The start of the note with this id; it keeps its note-off, and ends the gate before it.
Unknown note_on(std::size_t id, std::vector<double> guesses, double rate,
                double earliest = -kNever.count());

/// The end of its gate, no later than the latest guess. Guesses are those given and then those that
/// the outline suggests, less `offset`.
Unknown note_off(const model::PlayedNote& played, std::vector<double> guesses,
                 const measure::Outline& outline, double offset, double rate);

/// How many seconds late one gate event of the note at this index is. The other event stays.
Unknown gate_slip(std::size_t note, bool is_note_on, double earliest, double latest, double rate);

/// How many seconds late all notes are, by up to `reach` either way.
Unknown common_slip(double reach, double rate);

/// The scale of the notes with ids from `first` to `last`.
Unknown note_scale(std::size_t first, std::size_t last, double guess);

// What the rises of a signal say of where its notes begin, once the envelope is known.

/// An envelope that rises more than once looks like several notes; this joins them again.
std::vector<measure::NoteSpan> join_spans(std::span<const measure::NoteSpan> spans,
                                          const Envelope& envelope);

/// From a note-on to the first change of level, in seconds.
double silent_lead(const Envelope& envelope);

/// By the onset, and by where the note reaches its top and half of that, since a slow attack leaves
/// the noise late. The last is the likeliest. The problem has readings, which are the note's.
std::vector<double> start_guesses(const model::PlayedNote& played, const measure::NoteSpan& span,
                                  const NoteProblem& problem);

// The search, note by note.

struct GateOptions {
  Change change{};  ///< The gates are found as if it were made to the notes.
  /// With one, the search is quick enough to try many changes: it fits to points, and leaves out
  /// the notes after a fault.
  Budget* budget = nullptr;
};

/// Gates that are right take far fewer points to find than this. Wrong ones would be mended without
/// end.
inline Budget budget_for_right_gates(std::size_t notes) {
  constexpr std::int64_t kPointsPerNote = 200'000;
  return {kPointsPerNote * static_cast<std::int64_t>(notes)};
}

/// Gives each of the case's notes the gate and the gain of its span. The first gate is put at 0,
/// and the case's hint has its place in the signal.
void find_gates(compare::Case& given, std::span<const measure::NoteSpan> spans,
                const measure::Rest& rest, const GateOptions& options);

/// Moves each gate event by the lateness of its corner, or else of the next one. Least squares
/// pulls them aside to make up for stages that are near the edge of their tolerance.
model::Notes gates_at_corners(const compare::Case& given, const compare::Comparison& comparison);

}  // namespace adsr::gating
