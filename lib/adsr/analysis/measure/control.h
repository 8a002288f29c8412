#pragma once

#include <span>

#include "adsr/analysis/signal.h"

namespace adsr::measure {

/// Audio swings to both sides of its rest; a control signal stays on one. It must not be constant.
/// `low` and `high` are its extremes.
SignalKind tell_kind(const Signal& signal, float low, float high, bool may_loop);

/// Where a control signal lies while its envelope is idle.
struct Rest {
  double level = 0;
  double polarity = 1;  ///< -1 if the envelope goes down from there.
  double noise = 0;     ///< The standard deviation.
  double height = 0;    ///< From there to the farthest value, where that was worked out.
  bool is_given = false;
};

inline constexpr const char* kNoNoteStandsOut =
    "the signal is silent but for steady noise: no note stands out of it";

Rest find_rest(std::span<const float> samples, float low, float high);

}  // namespace adsr::measure
