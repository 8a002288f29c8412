#pragma once

#include <span>

#include "adsr/analysis/convert/distance.h"
#include "adsr/score/score.h"

namespace adsr::convert {

struct Conversion {
  Instrument instrument;
  Gap gap;  ///< The largest at the ends and quarters of its ranges.
  Dialect like;
  Envelope before{};  ///< These two are of the preset's own note.
  Envelope after{};
  std::size_t dropped_expectations = 0;  ///< Those that the new envelope does not meet.
};

/// The preset with its amplitude envelope like that dialect, as close as it gets under `gates`, or
/// under the default gate. Throws InputError.
Conversion convert(const Score& preset, std::span<const Gate> gates, Dialect like);

}  // namespace adsr::convert
