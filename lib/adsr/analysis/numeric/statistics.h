// Measures of plain lists of numbers.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace adsr::numeric {

/// Up to `most` rising indices, with the first and the last, whose polyline follows the levels.
std::vector<std::size_t> find_knots(std::span<const float> levels, std::size_t most);

/// Of one value or more.
double mean(std::span<const float> values);

/// The lowest and the highest of one value or more.
std::pair<float, float> extremes(std::span<const float> values);

/// The index of the first value from `from` on that is under `low` or over `high`, or their count.
std::size_t first_outside(std::span<const float> values, std::size_t from, float low, float high);

/// The standard deviation of the white noise on a smooth curve.
double white_noise(std::span<const float> values, std::size_t stride = 1);

/// The value that `share` of the values lie under. There must be some.
double quantile(std::vector<double> values, double share);

}  // namespace adsr::numeric
