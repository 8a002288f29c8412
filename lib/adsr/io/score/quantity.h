#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string_view>

#include "adsr/core/limits.h"
#include "adsr/core/precise.h"
#include "adsr/envelope/constants.h"
#include "adsr/score/score.h"

namespace adsr {

/// A kind of number that users write, in files or as options: its units and its bounds.
struct Quantity {
  enum class Unit : std::uint8_t { none, time, level, frequency, decibels };

  Unit unit;
  double low;
  double high;
};

namespace quantity {
using Unit = Quantity::Unit;
inline constexpr Quantity kTime{Unit::time, 0, limits::kOutput.count()};
inline constexpr Quantity kNoteTime{Unit::time, 0, 1e9};  // A set length may cut a longer note.
inline constexpr Quantity kLevel{Unit::level, 0, 1};
inline constexpr Quantity kGain{Unit::level, 0, 1e6};
inline constexpr Quantity kPan{Unit::none, -1, 1};
inline constexpr Quantity kBend{Unit::none, -kMostBend, kMostBend};
inline constexpr Quantity kPitchBend{Unit::none, -kMostPitchBend, kMostPitchBend};
inline constexpr Quantity kSlope{Unit::none, kLeastSlope, kMostSlope};
inline constexpr Quantity kAim{Unit::level, -kFarthestAim, kFarthestAim};
inline constexpr Quantity kFrequency{Unit::frequency, 1e-3, 1e7};
}  // namespace quantity

/// A score's first tempo, which notes whether anything used it.
struct Tempo {
  std::optional<double> beats_per_minute;
  mutable std::atomic<bool> is_used = false;

  /// Throws InputError if there is no tempo.
  [[nodiscard]] double seconds_in(double beats) const;
};

/// A time before any tempo is applied to it.
struct WrittenTime {
  enum class Unit : std::uint8_t { none, seconds, beats };

  Precise amount;
  Unit unit = Unit::none;
};

// These throw InputError with a cause; the caller knows the place.

/// Returns `value` if it is within the bounds.
double check_bounds(double value, const Quantity& quantity);

/// A number or a fraction, with or without a unit: "0.5", "10ms" or "2/3 beats".
WrittenTime parse_time(std::string_view text);

/// A number with or without a unit, as seconds, a factor, hertz or decibels.
double parse_quantity(std::string_view text, const Quantity& quantity, const Tempo& tempo = {});

Pitch pitch_of_key(double key);

/// A MIDI number, or a name such as "C4", "f#3", "Bb2" or "B-2".
Pitch parse_pitch(std::string_view text);

/// The name of one of the known rules, or "all".
RuleSet parse_rule(std::string_view text, RuleSet known);

/// The same, but `changed` is refused, and "all" leaves it out.
RuleSet parse_allowed_rule(std::string_view text, RuleSet known);

/// One of kCurveNames, or a number.
CurveSpec parse_curve(std::string_view text);

}  // namespace adsr
