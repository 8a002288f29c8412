#pragma once

#include <limits>
#include <optional>
#include <string_view>

namespace adsr {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The number that is all of `text`, as std::from_chars reads it: "inf" and "nan" too.
std::optional<double> exact_number(std::string_view text);

/// The finite decimal number that is all of `text` but spaces, whatever the locale.
std::optional<double> parse_number(std::string_view text);

}  // namespace adsr
