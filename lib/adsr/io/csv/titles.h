#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "adsr/io/csv/notation.h"

namespace adsr::csv {

/// What the lines above the numbers say of them.
struct Statements {
  std::optional<double> rate{};  ///< Rows per second, from a rate or an interval.
  bool is_in_decibels = false;
};

/// Throws InputError if they say that the rows are not those of one signal.
Statements read_titles(std::span<const std::string_view> titles, const Notation& notation);

}  // namespace adsr::csv
