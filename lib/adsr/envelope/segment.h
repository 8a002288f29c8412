#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "adsr/core/time.h"
#include "adsr/dsp/ramp.h"
#include "adsr/envelope/constants.h"

namespace adsr {

/// The share of the way to its target that a stage has come after `t` seconds: `scale * t` if
/// `exponent` is 0, else `scale * expm1(exponent * t)`. With a degree over 1, it is
/// `1 - (1 - scale * t) ^ degree`. Every kind of curve has one of these forms.
struct Progress {
  double scale = 0;
  double exponent = 0;  ///< Per second.
  int degree = 1;

  [[nodiscard]] bool is_straight() const { return exponent == 0 && degree == 1; }

  [[nodiscard]] double after(Seconds time) const {
    if (degree > 1) return 1 - dsp::raised(1 - scale * time.count(), degree);
    return scale * (exponent == 0 ? time.count() : std::expm1(exponent * time.count()));
  }

  /// The inverse of after().
  [[nodiscard]] Seconds time_to(double share) const {
    if (degree > 1) return Seconds((1 - std::pow(1 - share, 1.0 / degree)) / scale);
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
    if (progress.degree > 1) {
      const double time_left = 1 - progress.scale * elapsed;  // A share of the stage's time.
      if (time_left <= 0) return {.start = target};
      const double way_left = (from - target) * dsp::raised(time_left, progress.degree);
      return {target + way_left, way_left, -progress.scale / time_left / rate.per_second(),
              progress.degree};
    }
    const double scale = (target - from) * progress.scale;
    if (progress.exponent == 0) return {from + scale * elapsed, scale / rate.per_second(), 0};
    const double grown = std::expm1(progress.exponent * elapsed);
    return {from + scale * grown, scale * (1 + grown), progress.exponent / rate.per_second()};
  }
};

}  // namespace adsr
