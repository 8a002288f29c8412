#include "adsr/io/csv/lines.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "adsr/core/text.h"

namespace adsr::csv {
namespace {

bool is_line_end(char letter) {
  return letter == '\n' || letter == '\r';
}

// A line break within a quoted field, as a spreadsheet writes a remark, does not end the line.
std::size_t line_size(std::string_view text) {
  constexpr std::size_t kLongestField = 1000;  // Past this, the quote was a stray one.
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (is_line_end(text[at])) return at;
    if (text[at] != '"' || (at > 0 && std::string_view(",;|\t\"").find(text[at - 1]) == kNowhere))
      continue;
    const std::size_t close = text.substr(at + 1, kLongestField).find('"');
    if (close != kNowhere) at += close + 1;
  }
  return text.size();
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  while (!text.empty()) {
    const std::size_t size = line_size(text);
    std::string_view line = text.substr(0, size);
    text.remove_prefix(std::min(size + 1, text.size()));
    if (size > 0 && line[0] >= '0' && line[0] <= '9' && line.back() != ' ') return line;
    while (line.ends_with(' ')) line.remove_suffix(1);
    if (trim(line).find_first_not_of(",;|\t\" ") != kNowhere) return line;
  }
  return {};
}

bool is_comment(std::string_view line) {
  // What a spreadsheet writes for a failed formula is a faulty value.
  constexpr std::array<std::string_view, 7> kErrors{"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                                    "#NAME?", "#NUM!",   "#NULL!"};
  if (line.starts_with('#')) {
    return std::ranges::none_of(kErrors,
                                [line](std::string_view error) { return line.starts_with(error); });
  }
  return line.starts_with('%') || line.starts_with("//");
}

std::string_view without_comment_mark(std::string_view line) {
  if (is_comment(line)) line.remove_prefix(std::min(line.find_first_not_of("#%/ "), line.size()));
  return line;
}

std::string line_of(std::string_view text, std::string_view part) {
  const std::string_view before(text.data(), part.data());
  const char line_end = text.find('\n') == kNowhere ? '\r' : '\n';
  return fmt::format("line {}", std::ranges::count(before, line_end) + 1);
}

}  // namespace adsr::csv
