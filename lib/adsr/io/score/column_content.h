#pragma once

#include <cstddef>
#include <vector>

#include "adsr/io/score/note_grid.h"

namespace adsr {

/// What the first rows of a column of notes hold.
struct ColumnContent {
  std::vector<double> numbers;  ///< Those without a unit, in rising order.
  std::size_t filled = 0;
  bool falls_back = false;  ///< Some number is under the one above it.
  bool is_readable = true;  ///< As the heading's key.

  [[nodiscard]] double lowest() const { return numbers.empty() ? 0 : numbers.front(); }
  [[nodiscard]] double middle() const { return numbers.empty() ? 0 : numbers[numbers.size() / 2]; }
  [[nodiscard]] double highest() const { return numbers.empty() ? 0 : numbers.back(); }
  [[nodiscard]] bool is_whole() const;

  /// Whether its numbers, which stand for pitches, are more likely hertz than MIDI's keys.
  [[nodiscard]] bool looks_like_hertz() const;
};

ColumnContent survey_column(const NoteGrid& grid, std::size_t column, const NoteHeading& heading);

}  // namespace adsr
