#pragma once

#include <vector>

#include "adsr/core/error.h"
#include "adsr/io/csv/columns.h"
#include "adsr/io/csv/table.h"

namespace adsr::csv {

struct Rows {
  std::vector<double> times;  ///< Never falling; empty without an axis. A clock's start at 0.
  std::vector<std::vector<float>> levels;  ///< For each column.
  bool is_in_decibels = false;             ///< Then a level may be -inf.
};

/// Leaves out rows without a level at either end, and with a warning, a footer or a last row that
/// is cut off. Throws InputError, without the file's name, for any other fault.
Rows read_rows(const Table& table, const Selection& selection, Warnings& warnings);

}  // namespace adsr::csv
