// A sound card's input has a high-pass filter, under which a control signal sags toward 0 while it
// is held, and swings below 0 as it is released.
#pragma once

#include <optional>

#include "adsr/analysis/signal.h"

namespace adsr::measure {

struct Decoupled {
  Signal signal;
  double corner_hertz = 0;
};

/// The control signal as it was before a first-order high-pass. None unless it begins at 0, and
/// ends on its way back to 0 from the other side, as that filter would make it.
std::optional<Decoupled> undo_ac_coupling(const Signal& signal);

}  // namespace adsr::measure
