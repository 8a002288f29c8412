#pragma once

#include "adsr/analysis/fit/objective.h"
#include "adsr/analysis/identify/note_finding.h"

namespace adsr::identify {

/// The model with a plateau read as the sustain of a gate, if it is long enough to be one.
fit::NoteModel as_played(const fit::NoteModel& model);

/// A fitted note's settings, and which of them the signal shows. `errors` are the model's standard
/// errors, and `origin` is the time of the first sample.
NoteFinding read_settings(const fit::FitInput& input, const fit::NoteModel& model,
                          const fit::NoteModel& errors, double origin);

}  // namespace adsr::identify
