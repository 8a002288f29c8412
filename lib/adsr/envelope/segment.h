#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "adsr/core/time.h"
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

  [[nodiscard]] double level_at(Seconds time) const {
    const double share = progress.after(std::max(time - begin, Seconds(0)));
    return std::clamp(from + (target - from) * share, 0.0, 1.0);
  }
};

}  // namespace adsr
