// What the headings of a table of notes mean, as people and other programs write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "adsr/io/score/table_options.h"

namespace adsr {

struct NoteHeading {
  /// How surely the name means its key, surest first.
  enum class Sureness : std::uint8_t { own, other_program, vague };

  std::string name;         ///< In lower case, with _ between its words, and without its unit.
  std::string_view key{};   ///< Of a note. Empty if the name is none that is played.
  std::string_view unit{};  ///< "s", "ms", "hz" or "db", for its plain numbers; may be empty.
  std::optional<NoteTimes> times{};
  Sureness sureness = Sureness::own;

  [[nodiscard]] bool is_start() const { return key == "start"; }
  [[nodiscard]] bool is_length() const { return key == "duration" || key == "end"; }
  [[nodiscard]] bool is_time() const { return is_start() || is_length(); }
  [[nodiscard]] bool is_pitch() const { return key == "pitch" || key == "frequency"; }

  /// Whether both are for the same thing of a note, such as its length.
  [[nodiscard]] bool rivals(const NoteHeading& other) const {
    return (is_length() && other.is_length()) || (is_pitch() && other.is_pitch()) ||
           key == other.key;
  }

  /// Whether it is a remark, an index or the like, which nobody expects to hear.
  [[nodiscard]] bool is_bookkeeping() const;

  /// The key that an unknown name is probably a slip for.
  [[nodiscard]] std::optional<std::string_view> slip_for() const;
};

/// Takes such cells as "Start (ms)", "start_time_s" and "quarterLength".
NoteHeading read_heading(std::string_view cell);

}  // namespace adsr
