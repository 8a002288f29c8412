#include "adsr/io/csv/cells.h"

#include <cmath>

#include "adsr/core/text.h"

namespace adsr::csv {

std::optional<float> LevelCells::read(std::string_view field) {
  const std::optional<double> number = notation_.number(field);
  if (!number) return std::nullopt;
  is_in_decibels_ = is_in_decibels_ || shows_decibels(field);
  const bool is_silence = is_in_decibels_ && std::isinf(*number) && *number < 0;
  if (!is_within_limit(*number) && !is_silence) return std::nullopt;
  return static_cast<float>(*number);
}

bool is_within_limit(double number) {
  return std::abs(number) <= 1e18;  // Its square still fits a float.
}

std::string fault_of(std::string_view field, const Notation& notation) {
  const std::optional<double> number = notation.number(field);
  if (!number)
    return trim(field).empty() ? "the value is missing" : in_quotes(field) + " is not a number";
  if (std::isnan(*number)) return "the value is NaN";
  return std::isinf(*number) ? "the value is infinite" : "the value is past the limit of 1e18";
}

}  // namespace adsr::csv
