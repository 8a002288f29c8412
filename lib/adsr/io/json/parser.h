#pragma once

#include <cstddef>
#include <functional>

#include "adsr/io/json/value.h"

namespace adsr::json {

/// Throws InputError with the place of a syntax error. Long arrays are left for parse_slice.
Value parse(const Text& text);

/// Visits each element in one slice of the long array that opens at `offset`.
void parse_slice(const Text& text, std::size_t offset, std::size_t slice,
                 const std::function<void(const Value&)>& visit);

}  // namespace adsr::json
