#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace adsr::numeric {

/// A value that a descent may move. Past a bound it is mirrored, so that it can come back.
struct Variable {
  double start = 0;
  double step = 0;  ///< Small enough to take a derivative over.
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

/// A sum of squares, and where to begin on it.
struct Descent {
  std::function<void(std::span<const double> values, std::span<double> out)> residuals;
  std::size_t count;                ///< Of the residuals.
  std::vector<Variable> variables;  ///< One or more.
  double first_error;               ///< The sum at the start.
  double settled;                   ///< A step that gains a smaller share of the sum is the last.
  double negligible;                ///< So is one that ends under this sum.
};

/// The values at the minimum that Levenberg-Marquardt comes to.
std::vector<double> minimise(const Descent& descent);

/// Of the values at the start, if each residual has a deviation of 1. It is huge for a value that
/// the others can make up for.
std::vector<double> standard_errors(const Descent& descent);

}  // namespace adsr::numeric
