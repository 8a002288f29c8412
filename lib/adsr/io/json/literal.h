#pragma once

#include <string>
#include <string_view>

namespace adsr::json {

/// The text as a JSON string, in quotes. Bytes that are not UTF-8 become U+FFFD.
std::string string_literal(std::string_view text);

}  // namespace adsr::json
