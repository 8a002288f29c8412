// A note's gate and loudness as the unknowns of a fit.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/gating/note_fit.h"
#include "adsr/analysis/measure/outline.h"

namespace adsr::gating {

/// How many notes back a retrigger's level may depend on, for the purposes of a fit.
inline constexpr std::size_t kNotesBefore = 2;

/// Frames; small enough to take a derivative over.
inline constexpr double kGateStep = 0.05;

/// Seconds, from the sustain level.
double usual_release(const Envelope& envelope);

/// The outline between two instants, fine enough for the stages of a note that lasts so long.
measure::Outline outline_for(const model::PlayedNote& played, const measure::Measured& measured,
                             double begin, double end);

/// The start of the note with this id; it keeps its note-off, and ends the gate before it.
Unknown note_on(std::size_t id, std::vector<double> guesses, double rate,
                double earliest = -kNever.count());

/// The end of its gate, no later than the latest guess. Guesses are those given and then those that
/// the outline suggests, less `offset`.
Unknown note_off(const model::PlayedNote& played, std::vector<double> guesses,
                 const measure::Outline& outline, double offset, double rate);

/// How many seconds late one gate event of the note at this index is. The other event stays.
Unknown gate_slip(std::size_t note, bool is_note_on, double earliest, double latest, double rate);

/// The scale of the notes with ids from `first` to `last`.
Unknown note_scale(std::size_t first, std::size_t last, double guess);

}  // namespace adsr::gating
