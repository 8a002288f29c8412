#pragma once

#include <cmath>

namespace adsr {

/// Both measures are kept, so that the one that was given stays exact.
struct Pitch {
  static constexpr double kLowestKey = -128;
  static constexpr double kHighestKey = 255;

  double key = 69;  ///< MIDI's numbering.
  double hertz = 440;

  static Pitch from_key(double key) { return {key, 440 * std::exp2((key - 69) / 12)}; }
  static Pitch from_hertz(double hertz) { return {69 + 12 * std::log2(hertz / 440), hertz}; }

  [[nodiscard]] bool is_on_keyboard() const { return key >= kLowestKey && key <= kHighestKey; }

  /// Whether its key alone gives it back exactly.
  [[nodiscard]] bool is_key() const { return is_on_keyboard() && from_key(key).hertz == hertz; }

  [[nodiscard]] Pitch transposed(double semitones) const {
    if (semitones == 0) return *this;
    return is_key() ? from_key(key + semitones) : from_hertz(hertz * std::exp2(semitones / 12));
  }
};

}  // namespace adsr
