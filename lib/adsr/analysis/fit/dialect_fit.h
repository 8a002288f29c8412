// A note as the programs of docs/dialects.md would have been set to play it.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/fit/envelope_fit.h"

namespace adsr::fit {

struct Match {
  NoteModel model;
  double rms = 0;  ///< Weighted as in the fit, in the trace's units.
};

/// The dialect's settings that come nearest, however near that is.
EnvelopeFit fit_dialect(const FitInput& input, const EnvelopeFit& plain, Dialect dialect);

struct Matches {
  std::vector<Match> best_first;
  bool beats_plain = false;  ///< The first comes clearly nearer than the plain form does.
};

/// Those of the dialects that explain the note as well as any fit does.
Matches find_matches(const FitInput& input, const EnvelopeFit& plain,
                     std::span<const Dialect> dialects);

}  // namespace adsr::fit
