#pragma once

#include "adsr/core/time.h"

namespace adsr {

/// The time that a user asked to see: from `begin` up to, but without, `end`.
struct TimeWindow {
  Seconds begin{0};
  Seconds end = kNever;

  [[nodiscard]] bool is_whole() const { return begin == Seconds(0) && end == kNever; }

  [[nodiscard]] FrameRange frames(SampleRate rate) const {
    return {rate.frame_at(begin), rate.frame_at(end)};
  }
};

}  // namespace adsr
