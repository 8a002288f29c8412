// Finds the plain ADSR envelope of one note: which stages it shows, their shapes and their values.
#pragma once

#include "adsr/analysis/fit/objective.h"

namespace adsr::fit {

struct EnvelopeFit {
  NoteModel model;
  ModelError model_error;  ///< What its residuals show.
  bool is_repeat = false;  ///< It has the settings of the note that was given as alike.
};

/// `alike` is another note's fit, which spares the search if this note turns out the same.
EnvelopeFit fit_envelope(const FitInput& input, const EnvelopeFit* alike = nullptr);

/// A quicker one, with every stage bent.
NoteModel rough_fit(const FitInput& input);

/// The best values for the model's form.
EnvelopeFit polish(const FitInput& input, const NoteModel& model);

}  // namespace adsr::fit
