#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "adsr/io/csv/notation.h"

namespace adsr::csv {

/// Reads the fields of one column, or one list, as levels.
class LevelCells {
 public:
  LevelCells(const Notation& notation, bool is_in_decibels)
      : notation_(notation), is_in_decibels_(is_in_decibels) {}

  /// In the file's own unit; -inf only for decibels. None if the field has a fault.
  std::optional<float> read(std::string_view field);

  /// Whether it was said, or a field has shown it.
  [[nodiscard]] bool is_in_decibels() const { return is_in_decibels_; }

 private:
  Notation notation_;
  bool is_in_decibels_;
};

/// Whether a number can be a time or a level.
bool is_within_limit(double number);

/// Why a field gave no time or level.
std::string fault_of(std::string_view field, const Notation& notation);

}  // namespace adsr::csv
