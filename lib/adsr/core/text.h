#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "adsr/core/units.h"

namespace adsr {

/// Without the spaces, line ends and no-break spaces at either end.
std::string_view trim(std::string_view text);

/// With A to Z in lower case, whatever the locale.
std::string lower(std::string_view text);

/// Whether `text`, trimmed and in lower case, is `name`.
bool is_name(std::string_view text, std::string_view name);

/// Bytes in the well-formed UTF-8 character that begins `text`, or 0.
std::size_t character_size(std::string_view text);

/// Characters in UTF-8 text.
std::size_t character_count(std::string_view text);

/// Terminal columns that UTF-8 text takes, at most: East Asian characters and emoji take two.
std::size_t column_count(std::string_view text);

/// UTF-8 text in at most `columns`, 3 or more, ending in "..." where it was cut.
std::string shorten(std::string_view text, std::size_t columns);

/// With control characters and invalid UTF-8 as \xNN, so that it is safe on a terminal and in XML.
std::string printable(std::string_view text);

/// A user's text for a message: in quotes, and cut if long.
std::string in_quotes(std::string_view text);

/// "1 note", "2 notes".
std::string counted(std::size_t count, std::string_view noun);

/// "250 ms", "1.5 s".
std::string readable(Seconds time);

/// The name with the fewest edits from `text`.
std::string_view nearest_name(std::string_view text, std::span<const std::string_view> names);

/// `did you mean "x"?` where a name is close, and otherwise the nearest and the other choices.
std::string suggest(std::string_view text, std::span<const std::string_view> names);

/// The finite decimal number that is all of `text` but spaces, whatever the locale.
std::optional<double> parse_number(std::string_view text);

}  // namespace adsr
