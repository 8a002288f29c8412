#include "adsr/envelope/motion.h"

#include <algorithm>
#include <cmath>

namespace adsr {
namespace {

// Dividing by a time or a bend smaller than this could overflow, and nothing could show it.
constexpr double kNegligible = 1e-100;

// An exponential about `aim` is a bend. 0 where no such curve joins the two levels.
double bend_about(double aim, double from, double target) {
  const double ratio = (from - aim) / (target - aim);
  if (ratio <= 0 || std::abs(from - aim) < kSameLevel) return 0;
  // A far aim puts the ratio so near to 1 that it has lost the digits which count.
  return ratio < 0.5 ? -std::log(ratio) : -std::log1p((from - target) / (target - aim));
}

}  // namespace

Motion bent(double target, Seconds length, double bend, int degree) noexcept {
  const double time = length.count();
  if (time < kNegligible) return {target, {}, length, true};
  if (degree > 1 || std::abs(bend) < kNegligible)
    return {target, {1 / time, 0, degree}, length, true};
  return {target, {1 / std::expm1(bend), bend / time}, length, true};
}

Motion motion_of(const Stage& ramp, double from, double time_scale) noexcept {
  const double target = ramp.target;
  if (ramp.slope) return bent(target, Seconds(std::abs(target - from) / *ramp.slope), 0);
  const Seconds length = ramp.time * time_scale;
  if (ramp.aim) {
    const double bend = bend_about(*ramp.aim, from, target);
    return bent(target, ramp.tau ? *ramp.tau * std::max(0.0, -bend) : length, bend);
  }
  if (!ramp.curve.exponential || length.count() < kNegligible) {
    return bent(target, length, ramp.curve.bend, ramp.curve.degree);
  }
  const Seconds tau = ramp.tau.value_or(length / kTimeConstants);
  return {target, {-1, -1 / std::max(tau.count(), kNegligible)}, length, false};
}

Motion motion_at_same_slope(const Stage& ramp, double from) noexcept {
  if (ramp.curve.exponential || ramp.target == 0) return motion_of(ramp, from);
  // The cap keeps times finite for a target that is all but 0.
  return motion_of(ramp, from, std::min(std::abs(ramp.target - from) / ramp.target, 1e100));
}

}  // namespace adsr
