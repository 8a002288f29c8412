#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/csv/notation.h"
#include "adsr/io/csv/titles.h"

namespace adsr::csv {

struct Column {
  std::string name;                  ///< May be empty.
  std::string unit;                  ///< From a row below the name; may be empty.
  std::vector<std::string> aliases;  ///< What other rows of names call it.
  std::vector<double> preview;  ///< From rows all through the file, in order; none if it is text.
  bool is_in_seconds = false;   ///< Its numbers carry a unit of time.
  bool is_clock = false;        ///< It holds times of day.

  [[nodiscard]] std::string heading() const { return unit.empty() ? name : name + ' ' + unit; }
};

/// Rows of numbers under any titles and headers, as views into `text`.
struct Table {
  std::string_view text;
  std::string_view body{};    ///< From the first row of numbers on.
  std::string_view header{};  ///< The last line of names; may be empty.
  Notation notation{};
  std::vector<Column> columns{};
  Statements statements{};

  /// The fields of a whole row, up to its last number.
  [[nodiscard]] std::size_t width() const;
};

/// `text` is UTF-8. Throws InputError, without the file's name.
Table find_table(std::string_view text);

}  // namespace adsr::csv
