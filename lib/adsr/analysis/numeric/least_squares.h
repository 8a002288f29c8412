// The one solver for least squares with bounds, and the straight line.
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

/// The weighted least-squares line through points. Its sums are kept about the running means, so
/// that points which lie close together lose no digits.
class LineFit {
 public:
  /// `weight` is positive.
  void add(double x, double y, double weight) {
    weight_ += weight;
    const double share = weight / weight_;
    const double dx = x - mean_x_;
    const double dy = y - mean_y_;
    mean_x_ += share * dx;
    mean_y_ += share * dy;
    spread_ += weight * (1 - share) * dx * dx;
    product_ += weight * (1 - share) * dx * dy;
  }

  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] double mean_x() const { return mean_x_; }

  /// The weighted sums of the squares of x, and of the products of x and y, about their means.
  [[nodiscard]] double spread() const { return spread_; }
  [[nodiscard]] double product() const { return product_; }

  /// Whether x varies by more than its rounding.
  [[nodiscard]] bool has_slope() const { return spread_ > 1e-9 * squares(); }
  [[nodiscard]] double slope() const { return product_ / spread_; }

  /// The value at x = 0 of the best line with this slope.
  [[nodiscard]] double intercept(double slope) const { return mean_y_ - slope * mean_x_; }

  /// Of the best line that is 0 at x = 0; 1 if x is 0 throughout.
  [[nodiscard]] double slope_through_zero() const {
    return squares() > 0 ? (product_ + weight_ * mean_x_ * mean_y_) / squares() : 1;
  }

 private:
  [[nodiscard]] double squares() const { return spread_ + weight_ * mean_x_ * mean_x_; }

  double weight_ = 0;
  double mean_x_ = 0;
  double mean_y_ = 0;
  double spread_ = 0;
  double product_ = 0;
};

}  // namespace adsr::numeric
