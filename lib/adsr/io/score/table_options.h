#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace adsr {

/// What the times in a table of notes count.
enum class NoteTimes : std::uint8_t { seconds, milliseconds, quarters, beats, samples, ticks };

/// What a user says of a table of notes, where the table itself does not.
struct TableOptions {
  std::vector<std::string> header{};  ///< In place of the table's own; empty for none.
  std::optional<NoteTimes> times{};   ///< For the columns whose heading has no unit.
  std::optional<double> tempo{};      ///< Beats per minute.
  std::optional<double> ticks_per_beat{};
  std::optional<double> samples_per_second{};

  [[nodiscard]] bool empty() const { return header.empty() && !times && !tempo; }

  /// Takes "seconds", "ms", "beats", "ticks:480" or "samples:44100". Throws InputError.
  void set_times(std::string_view text);
};

}  // namespace adsr
