#pragma once

#include "adsr/envelope/envelope.h"
#include "adsr/envelope/segment.h"

namespace adsr {

/// How one pass through a stage moves the level. The default keeps it where it is.
struct Motion {
  double target = 0;
  Progress progress{};
  Seconds length{0};
  bool arrives = false;  ///< It ends exactly at its target.
};

/// Whether the level that it begins at sets its length, and `time` plays no part.
inline bool is_timed_by_rate(const Stage& stage) {
  return stage.slope || (stage.aim && stage.tau);
}

/// Arrives after `length`; a bend of 0 is straight. A degree over 1 takes the bend's place.
Motion bent(double target, Seconds length, double bend, int degree = 1) noexcept;

/// Of a ramp that begins at `from`. A time of its own is multiplied by `time_scale`.
Motion motion_of(const Stage& ramp, double from, double time_scale = 1) noexcept;

/// Of the first ramp after a retrigger that keeps its slope.
Motion motion_at_same_slope(const Stage& ramp, double from) noexcept;

/// What a sustain does after `before`.
inline Motion continued(const Motion& before, Seconds length) {
  return before.arrives ? Motion{.length = length} : Motion{before.target, before.progress, length};
}

/// Of a delay or a hold that follows `before`.
inline Motion waiting(const Stage& stage, const Motion& before) {
  return continued(stage.kind == StageKind::hold ? before : Motion{}, stage.time);
}

}  // namespace adsr
