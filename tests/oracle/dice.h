#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <random>

namespace oracle {

/// Draws the same values for a seed with every standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : bits_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(bits_() >> 11), -53);
  }
  double spread(double low, double high) {
    return std::exp(between(std::log(low), std::log(high)));
  }
  bool chance(double share) { return between(0, 1) < share; }
  double sign() { return chance(0.5) ? 1 : -1; }

  template <class Value>
  Value one_of(std::initializer_list<Value> values) {
    return values.begin()[bits_() % values.size()];
  }

 private:
  std::mt19937_64 bits_;
};

}  // namespace oracle
