#pragma once

#include "adsr/analysis/fit/misfit.h"
#include "adsr/analysis/identify/dry_level.h"
#include "adsr/analysis/identify/note_finding.h"

namespace adsr::identify {

/// Flags the note, with the reason and what to record instead, unless its curve is sure to 5% of
/// the peak and its start to 10 ms. `errors` are the standard errors of `model`.
void judge(NoteFinding& note, const DryLevel& dry, fit::Misfit misfit, const fit::NoteModel& model,
           const fit::NoteModel& errors);

/// Flags a note that was found by its rise alone, if that is far slower than the attack of the note
/// that it takes over from.
void judge_rise(NoteFinding& note, const NoteFinding& before);

}  // namespace adsr::identify
