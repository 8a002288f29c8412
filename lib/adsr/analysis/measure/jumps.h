// Jumps in a level, found without any model of its envelope.
#pragma once

#include <vector>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/signal.h"

namespace adsr::measure {

struct Jump {
  double time = 0;
  double before = 0;  ///< These are levels of the trace.
  double after = 0;
  double beside = 0;  ///< The most that the level moves the same way, in as long a time nearby.

  [[nodiscard]] double rise() const { return after - before; }
};

/// The time over which a trace spreads a step: some periods of a tone, or 0.5 ms of a control
/// signal.
double jump_time(const Trace& trace);

/// The most that a level rises and falls within that time; both are 0 or more.
struct QuickestMoves {
  double rise = 0;
  double fall = 0;

  void include(const Trace& trace);
};

/// Where the level moves by at least `least` within that time, and by far more than it does nearby.
/// The stairs of an envelope that is computed once a block are no jumps, since each has neighbours.
std::vector<Jump> find_jumps(const Trace& trace, double least);

/// Whether the samples under a falling jump of their trace fall within about half a millisecond.
/// A tone's trace alone cannot tell that from a quick fade.
bool is_sudden(const Jump& fall, const Trace& trace, const Signal& signal);

}  // namespace adsr::measure
