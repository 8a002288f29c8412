#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace adsr::csv {

/// The rows of a file begin within this many lines.
inline constexpr std::size_t kMostTitles = 1000;

/// Fewer show no envelope.
inline constexpr std::size_t kFewestSamples = 4;

/// Takes the next line that holds more than separators off `text`; empty at the end.
std::string_view take_line(std::string_view& text);

bool is_comment(std::string_view line);

/// A header may stand in a comment.
std::string_view without_comment_mark(std::string_view line);

/// "line 12", for a view into `text`.
std::string line_of(std::string_view text, std::string_view part);

}  // namespace adsr::csv
