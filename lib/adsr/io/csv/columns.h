#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "adsr/io/csv/table.h"
#include "adsr/io/file/signal_options.h"

namespace adsr::csv {

/// The columns that make a signal.
struct Selection {
  std::optional<std::size_t> axis{};  ///< Of times or frames.
  std::optional<TimeUnit> unit{};     ///< Of the axis, if the file says.
  bool is_named_time = false;
  std::vector<std::size_t> levels{};  ///< One, or the channels of one sound.
  bool is_in_decibels = false;
  bool may_be_logic = false;  ///< The level has a name, but none that an envelope is given.
};

/// Throws InputError if `options.column` is needed, or is not there.
Selection select_columns(const Table& table, const SignalOptions& options);

/// For Signal::column: `column "CH2"`, or by number where the name does not tell it. Empty for a
/// table that is only one nameless column.
std::string describe_column(const Table& table, std::size_t index);

}  // namespace adsr::csv
