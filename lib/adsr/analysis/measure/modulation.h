// Takes a modulation out of a level.
#pragma once

#include <vector>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/signal.h"

namespace adsr::measure {

/// What a modulation multiplies the power by. It is straight between its instants, which rise, and
/// flat beyond them. Without any, it is 1.
struct Factor {
  std::vector<double> times;
  std::vector<double> values;

  [[nodiscard]] double at(double time) const;

  /// The part that covers the time between two instants.
  [[nodiscard]] Factor between(double begin, double end) const;

  /// As Modulation::depth.
  [[nodiscard]] double depth() const;
};

/// The level without the modulation. Where that all but cancels the sound, a line bridges the gap.
Trace divided(const Trace& trace, const Factor& factor);

}  // namespace adsr::measure
