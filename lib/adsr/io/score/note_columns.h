// Decides which columns of a table of notes are played, and in what units.
#pragma once

#include <cstddef>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/core/precise.h"
#include "adsr/io/score/note_grid.h"

namespace adsr {

struct PlayedColumn {
  std::size_t index = 0;  ///< In the table.
  NoteHeading heading;
  Precise seconds_each = 1;  ///< For a time that has no unit of its own.
  double origin = 0;         ///< The time that becomes 0. An upbeat begins before beat 0.
};

/// In the table's order. Several may be for one thing of a note, and then they should agree.
/// `advice` is for what may well be meant. Throws InputError.
std::vector<PlayedColumn> choose_columns(const NoteGrid& grid, const TableOptions& options,
                                         Warnings& warnings, Warnings& advice);

}  // namespace adsr
