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

}  // namespace adsr::measure
