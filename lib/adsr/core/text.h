#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include "adsr/core/units.h"

namespace adsr {

/// What a search of text gives if it finds nothing.
inline constexpr auto kNowhere = std::string_view::npos;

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

/// The name that `text` is probably a slip for, with at most one edit for every three letters.
std::optional<std::string_view> close_name(std::string_view text,
                                           std::span<const std::string_view> names);

/// `did you mean "x"?` where a name is close, and otherwise the choices.
std::string suggest(std::string_view text, std::span<const std::string_view> names);

/// With the fewest digits that read back as the same number, whatever the locale.
std::string number_text(double number);

/// Texts and numbers in a row, for the code that must build with the standard library alone.
template <class... Parts>
std::string sentence(const Parts&... parts) {
  std::string text;
  const auto add = [&text]<class Part>(const Part& part) {
    if constexpr (std::is_integral_v<Part>) {
      text += std::to_string(part);
    } else if constexpr (std::is_floating_point_v<Part>) {
      text += number_text(part);
    } else {
      text += part;
    }
  };
  (add(parts), ...);
  return text;
}

}  // namespace adsr
