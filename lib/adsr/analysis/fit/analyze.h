#pragma once

#include <optional>
#include <vector>

#include "adsr/analysis/fit/note_finding.h"
#include "adsr/analysis/level/trace.h"
#include "adsr/analysis/signal.h"

namespace adsr {

struct Analysis {
  SignalKind kind = SignalKind::control;
  double rate = 0;
  double rest_level = 0;               ///< What was taken off a control signal.
  bool is_inverted = false;            ///< The control signal goes down from there.
  std::vector<NoteFinding> notes{};    ///< One or more, in order of time.
  std::vector<level::Trace> traces{};  ///< What each was fitted to.
};

/// Finds the notes of a signal, and fits an ADSR envelope to each. Tells the kind of signal unless
/// it is given. Throws InputError if it holds no note.
Analysis analyze(const Signal& signal, std::optional<SignalKind> kind = {});

/// The note that shows the most of its envelope; of several, the first that fits well.
const NoteFinding& clearest_note(const Analysis& analysis);

}  // namespace adsr
