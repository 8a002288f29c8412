#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "adsr/io/csv/titles.h"

namespace adsr::csv {

struct List {
  std::vector<float> levels;
  Statements statements;
};

/// The levels that a program printed side by side: on one line, or within one pair of square
/// brackets. None if the text is no such list. Throws InputError for a faulty value.
std::optional<List> read_list(std::string_view text);

}  // namespace adsr::csv
