#pragma once

#include <span>

namespace adsr::dsp {

/// `start + scale * shape[i]` at index `i`.
struct Bound {
  const double* shape;
  double start = 0;
  double scale = 1;
};

/// Whether `(value - rest) * gain` lies from `low` to `high` at every index, in double. NaN does
/// not.
bool all_between(std::span<const float> values, double rest, double gain, Bound low, Bound high);

}  // namespace adsr::dsp
