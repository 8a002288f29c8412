// Undoes what a recording did to a signal: stray samples, and the sag of an AC-coupled input.
#pragma once

#include <optional>
#include <vector>

#include "adsr/analysis/signal.h"

namespace adsr::measure {

struct Mended {
  Signal signal;
  std::vector<double> times;  ///< Of the samples that were replaced, in order.
};

/// The signal with each lone sample that stands far off its calm neighbours put in line with them.
/// None if it has no such sample. Where there are many, they are the signal's own.
std::optional<Mended> remove_spikes(const Signal& signal);

// A sound card's input has a high-pass filter, under which a control signal sags toward 0 while it
// is held, and swings below 0 as it is released.

struct Decoupled {
  Signal signal;
  double corner_hertz = 0;
};

/// The control signal as it was before a first-order high-pass. None unless it begins at 0, and
/// ends on its way back to 0 from the other side, as that filter would make it.
std::optional<Decoupled> undo_ac_coupling(const Signal& signal);

}  // namespace adsr::measure
