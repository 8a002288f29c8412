#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "adsr/analysis/signal.h"

namespace adsr {

enum class TimeUnit : std::uint8_t { seconds, milliseconds, microseconds, nanoseconds, frames };
inline constexpr std::array<std::string_view, 5> kTimeUnitNames{"s", "ms", "us", "ns", "frames"};

/// What a user may say about a file. Messages name the program's options for them.
struct SignalOptions {
  std::optional<std::string> column{};  ///< A column's name, or a column or channel from 1.
  std::optional<TimeUnit> time_unit{};
  std::optional<double> rate{};
  std::optional<double> usual_rate{};  ///< Taken, with a warning, if nothing else gives one.
  std::optional<SignalKind> kind{};    ///< Decides whether decibels can be read.
};

}  // namespace adsr
