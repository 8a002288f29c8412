#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string_view>

#include "adsr/core/few.h"
#include "adsr/envelope/envelope.h"

namespace adsr::dialect {

/// The four numbers as a user sets them in the program. Times are in seconds.
struct Knobs {
  double attack = 0;
  double decay = 0;
  double sustain = 0;
  double release = 0;
};

struct Knob {
  std::string_view name;
  double Knobs::*value;

  [[nodiscard]] constexpr bool is_time() const { return value != &Knobs::sustain; }
};

inline constexpr Knob kAttack{"attack", &Knobs::attack};
inline constexpr Knob kDecay{"decay", &Knobs::decay};
inline constexpr Knob kSustain{"sustain", &Knobs::sustain};
inline constexpr Knob kRelease{"release", &Knobs::release};
inline constexpr std::array kKnobs{kAttack, kDecay, kSustain, kRelease};

inline constexpr std::size_t kMostStages = 3;
using Stages = Few<Stage, kMostStages>;

/// The attack, the decay or the release of a dialect.
struct Phase {
  Stages (*stages)(const Knobs&);  ///< Without names.
  std::string_view meaning;        ///< Of its time, which is called A, D or R.
};

/// The program keeps its settings within these, and so do we.
struct Bounds {
  static constexpr double kNone = std::numeric_limits<double>::infinity();

  Knobs lowest{};
  Knobs highest{kNone, kNone, 1, kNone};
  bool spares_zero = false;
  double longest_wait = kNone;  ///< Of the delay, and of the hold.
};

/// Settings at which the program misbehaves. The phases play the nearest sensible curve.
struct Quirk {
  Knob knob = kAttack;
  bool (*applies)(const Knobs&) = [](const Knobs&) { return false; };
  double usable = 0;  ///< A value near to those, at which it does not.
  std::string_view warning{};
};

/// What the stages were compared with.
enum class Evidence : std::uint8_t { live, recordings, none };

struct Entry {
  std::string_view name;
  std::string_view program;  ///< With its version.
  Phase attack;
  Phase decay;
  Phase release;
  std::optional<Retrigger> retrigger;  ///< None if each note has its own voice.
  Evidence evidence;
  Bounds bounds{};
  std::array<Quirk, 3> quirks{};
  std::string_view remark{};
};

inline constexpr std::size_t kEntries = 18;

std::span<const Entry, kEntries> table();

}  // namespace adsr::dialect
