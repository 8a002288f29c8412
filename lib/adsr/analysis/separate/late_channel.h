// A stereo widener, which plays one channel later than the other.
#pragma once

#include <cstddef>
#include <optional>

#include "adsr/analysis/measure/follower.h"

namespace adsr::separate {

struct LateChannel {
  std::size_t channel = 0;  ///< Of two.
  std::size_t delay = 0;    ///< In frames.
  double gain = 0;
};

/// If the level of one of two channels repeats the other's, 2 to 250 ms later.
std::optional<LateChannel> find_late_channel(const measure::Follower& follower);

/// With that channel moved back. Its last frames were not recorded, and are the other's.
Signal in_step(Signal signal, const LateChannel& late);

}  // namespace adsr::separate
