// What moves a level besides its envelope.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "adsr/analysis/measure/trace.h"

namespace adsr::measure {

struct Modulation {
  enum class Kind : std::uint8_t { beating, tremolo, timbre, chorus, panning, echo, reverb };

  Kind kind = Kind::beating;
  std::optional<double> rate{};  ///< In hertz, if it repeats.
  double depth = 0;              ///< The swing to either side, as a share of the mean level.
};

inline std::string_view name_of(Modulation::Kind kind) {
  constexpr std::array<std::string_view, 7> kNames{"beating", "tremolo", "timbre", "chorus",
                                                   "panning", "echo",    "reverb"};
  return kNames[static_cast<std::size_t>(kind)];
}

/// What a modulation multiplies the power by. It is straight between its instants, which rise, and
/// flat beyond them. Without any, it is 1.
struct Factor {
  std::vector<double> times;
  std::vector<double> values;

  [[nodiscard]] double at(double time) const;

  /// The part that covers the time between two instants.
  [[nodiscard]] Factor between(double begin, double end) const;

  /// As Modulation::depth.
  [[nodiscard]] double depth() const;
};

/// What moves the level of a whole signal.
struct Correction {
  Factor factor;
  std::map<double, double> periods{};  ///< In frames, by the instant from which each sounds.
};

/// The level without the modulation. Where that all but cancels the sound, a line bridges the gap.
Trace divided(const Trace& trace, const Factor& factor);

}  // namespace adsr::measure
