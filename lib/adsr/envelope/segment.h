#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "adsr/core/time.h"
#include "adsr/dsp/ramp.h"
#include "adsr/envelope/constants.h"

namespace adsr {

/// The share of the way to its target that a stage has come after `t` seconds: `scale * t` if
/// `exponent` is 0, else `scale * expm1(exponent * t)`. Every kind of curve has this form.
struct Progress {
  double scale = 0;
  double exponent = 0;  ///< Per second.

  [[nodiscard]] double after(Seconds time) const {
    return scale * (exponent == 0 ? time.count() : std::expm1(exponent * time.count()));
  }

  /// The inverse of after().
  [[nodiscard]] Seconds time_to(double share) const {
    return Seconds(exponent == 0 ? share / scale : std::log1p(share / scale) / exponent);
  }
};

/// One pass through one stage: a closed-form function of time over `[begin, end)`.
struct Segment {
  std::string_view name = kIdleName;
  Seconds begin{0};
  Seconds end = kNever;
  double from = 0;
  double target = 0;
  Progress progress{};

  [[nodiscard]] bool is_flat() const { return from == target || progress.scale == 0; }

  [[nodiscard]] double level_after(Seconds elapsed) const {
    return std::clamp(from + (target - from) * progress.after(elapsed), 0.0, 1.0);
  }

  [[nodiscard]] double level_at(Seconds time) const {
    return level_after(std::max(time - begin, Seconds(0)));
  }

  /// When one that heads for 0 falls under the floor.
  [[nodiscard]] Seconds floor_time() const {
    return from <= kFloor || is_flat() ? begin : begin + progress.time_to(1 - kFloor / from);
  }

  /// The formula for the kernels, with its index 0 at `position`, in frames.
  [[nodiscard]] dsp::Ramp ramp_from(double position, SampleRate rate) const {
    if (is_flat()) return {.start = from};
    const double frames = position - rate.frames_in(begin);
    const double elapsed = frames > kOnFrame ? frames / rate.per_second() : 0;
    const double scale = (target - from) * progress.scale;
    if (progress.exponent == 0) return {from + scale * elapsed, scale / rate.per_second(), 0};
    const double grown = std::expm1(progress.exponent * elapsed);
    return {from + scale * grown, scale * (1 + grown), progress.exponent / rate.per_second()};
  }
};

}  // namespace adsr
