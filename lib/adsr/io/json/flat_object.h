// Most of a long score is objects of numbers and plain words, which are read here several times as
// fast as a general parser would. All else is left to that parser, and so is every error.
#pragma once

#include <cstddef>

#include "adsr/io/json/value.h"

namespace adsr::json {

/// Reads the element of a list at or after `offset` into `object`, whose storage it reuses. Returns
/// the offset of the next element or of the list's end; or 0 if it is not such an object.
std::size_t read_flat_object(const Text& text, std::size_t offset, Value& object);

}  // namespace adsr::json
