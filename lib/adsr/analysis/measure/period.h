#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace adsr::measure {

/// A sound has a pitch if this share of its power repeats.
inline constexpr double kPitched = 0.7;

/// The correlation, from 0 to 1, of the samples about `middle` with those a period later. It costs
/// far less than finding a period.
double likeness(std::span<const float> samples, std::size_t middle, double period);

/// The period in frames of the tone around the sample at `middle`, from about 20 Hz up; none if
/// nothing repeats there.
std::optional<double> find_period(std::span<const float> samples, std::size_t middle, double rate);

}  // namespace adsr::measure
