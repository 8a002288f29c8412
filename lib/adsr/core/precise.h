#pragma once

#include <cmath>
#include <compare>

namespace adsr {

/// A number with twice the digits of a double, kept as a rounded value and its error. Millions of
/// thirds can be added up, and the sum still rounds to the double that is nearest to the truth.
class Precise {
 public:
  Precise(double value = 0) : value_(value) {}  // NOLINT(*-explicit-constructor)

  [[nodiscard]] double rounded() const { return value_; }

  auto operator<=>(const Precise&) const = default;

  Precise operator+(Precise other) const {
    const double sum = value_ + other.value_;
    const double added = sum - value_;
    return {sum, (value_ - (sum - added)) + (other.value_ - added) + error_ + other.error_};
  }

  Precise operator-(Precise other) const { return *this + Precise(-other.value_, -other.error_); }

  Precise operator*(double factor) const {
    const double product = value_ * factor;
    return {product, std::fma(value_, factor, -product) + error_ * factor};
  }

  Precise operator/(double divisor) const {
    const double quotient = value_ / divisor;
    return {quotient, (std::fma(-quotient, divisor, value_) + error_) / divisor};
  }

 private:
  // A value that has overflowed has no error to speak of.
  Precise(double value, double error)
      : value_(std::isfinite(value) ? value + error : value),
        error_(std::isfinite(value) ? error - (value_ - value) : 0) {}

  double value_;
  double error_ = 0;
};

}  // namespace adsr
