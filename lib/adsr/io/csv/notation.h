#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace adsr::csv {

/// How a file writes its fields and numbers.
struct Notation {
  char separator = ',';  ///< A space stands for any run of blanks, and a line end for none.
  char decimal_mark = '.';
  bool is_stamped = false;  ///< A terminal put the time, as a first field, before each line.

  /// Replaces `fields` with those of a line, without their quotes.
  void split(std::string_view line, std::vector<std::string_view>& fields) const;

  /// The number in a field, which may be NaN or infinite, and may have groups of thousands, a label
  /// such as "t=", or a unit. Volts and seconds lose their prefix.
  [[nodiscard]] std::optional<double> number(std::string_view field) const;
};

/// Whether a field is a number with a unit of time.
bool has_time_unit(std::string_view field);

/// Whether a field that is a number is marked as decibels.
bool shows_decibels(std::string_view field);

/// With `expects_thousands`, a number such as "1,250" is taken for a whole one unless another shows
/// otherwise.
char tell_decimal_mark(std::span<const std::string_view> rows, char separator,
                       bool expects_thousands = false);

/// Tells the notation from rows of numbers, in order, and the line above the first, which may be
/// empty. Throws InputError if a comma could be either a separator or a decimal mark.
Notation tell_notation(std::span<const std::string_view> rows, std::string_view header);

}  // namespace adsr::csv
