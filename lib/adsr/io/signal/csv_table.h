#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/io/signal/channels.h"
#include "adsr/io/signal/csv_dialect.h"

namespace adsr::csv {

struct Column {
  std::string name;             ///< With the unit from the row below it, if any; may be empty.
  std::vector<double> preview;  ///< From rows all through the file, in order; none if it is text.
  bool is_in_seconds = false;   ///< Its numbers carry a unit of time.
};

struct Rows {
  std::vector<double> times;  ///< Never falling; empty without an axis.
  Channels levels;
};

/// Rows of numbers under any titles and headers. Its errors are InputError, without the file's
/// name.
class Table {
 public:
  /// `text` is UTF-8, and must outlive this.
  explicit Table(std::string_view text);

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  /// The rate that an oscilloscope's title rows give.
  [[nodiscard]] std::optional<double> stated_rate() const { return stated_rate_; }

  [[nodiscard]] Rows read(std::optional<std::size_t> axis, std::span<const std::size_t> levels,
                          Warnings& warnings) const;

 private:
  void preview_columns(std::span<const std::string_view> rows);
  void find_first_row();
  void read_titles(std::span<const std::string_view> titles);
  [[nodiscard]] std::string place_of(std::string_view part) const;
  [[nodiscard]] double number_in(std::string_view line, std::span<const std::string_view> fields,
                                 std::size_t column) const;

  std::string_view text_;
  std::string_view body_;  // From the first row of numbers on.
  std::string_view header_;
  Dialect dialect_;
  std::vector<Column> columns_;
  std::optional<double> stated_rate_;
};

}  // namespace adsr::csv
