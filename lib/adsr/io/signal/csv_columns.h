#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "adsr/io/signal/csv_table.h"
#include "adsr/io/signal/signal_reader.h"

namespace adsr::csv {

/// The columns that make a signal.
struct Selection {
  std::optional<std::size_t> axis{};  ///< Of times or frames.
  std::optional<TimeUnit> unit{};     ///< Of the axis, if the file says.
  bool is_named_time = false;
  std::vector<std::size_t> levels{};  ///< One, or the channels of one sound.
};

/// `wanted` is a name, or a number from 1. Throws InputError if it is needed, or is not there.
Selection select_columns(const Table& table, const std::optional<std::string>& wanted);

}  // namespace adsr::csv
