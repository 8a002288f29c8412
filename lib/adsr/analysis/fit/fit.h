// Fits one note: as a plain ADSR envelope, as a dialect would play it, or under a tremolo.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/fit/objective.h"
#include "adsr/analysis/measure/modulation.h"

namespace adsr::fit {

// Finds the plain ADSR envelope of one note: which stages it shows, their shapes and their values.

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

// A note as the programs of docs/dialects.md would have been set to play it.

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

struct TremoloFit {
  Modulation modulation;
  measure::Factor factor;
  measure::Trace trace;  ///< Without the tremolo.
  EnvelopeFit fit;       ///< To that.
  double rms = 0;        ///< What it leaves beyond the noise, as a share of the peak.
};

/// Takes the input for one note times a steady wave of up to three harmonics. None if its level
/// does not go round twice, or the RMS error stays over `most_rms` of the peak.
std::optional<TremoloFit> fit_with_tremolo(const FitInput& input, double most_rms);

/// How far a level stays from its model, in shares of the peak.
struct Misfit {
  double rms = 0;  ///< While the note sounds.
  double worst = 0;
  double rms_beyond_noise = 0;
  double worst_beyond_noise = 0;  ///< And beyond what a few milliseconds early or late account for.
  double length = 0;              ///< Seconds for which the note sounds.
};

Misfit misfit_of(const FitInput& input, const NoteModel& model);

}  // namespace adsr::fit
