#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace adsr::numeric {

/// The squared magnitudes of the bins from 0 to `size / 2`, for values that are padded with zeros
/// to that size, a power of two from 4 up.
std::vector<double> power_spectrum(std::span<const double> values, std::size_t size);

/// The first half of the values whose spectrum is real and even, and has these bins from 0 to the
/// middle.
std::vector<double> inverse_of_even(std::span<const double> bins);

/// The rate in hertz, between the two given, at which evenly spaced values swing most.
std::optional<double> strongest_rate(std::span<const double> values, double step, double lowest,
                                     double highest);

}  // namespace adsr::numeric
