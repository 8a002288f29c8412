#include "adsr/io/csv/list.h"

#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/error.h"
#include "adsr/core/text.h"
#include "adsr/io/csv/cells.h"
#include "adsr/io/csv/lines.h"

namespace adsr::csv {
namespace {

using Lines = std::vector<std::string_view>;

struct WordCount {
  std::size_t words = 0;
  std::size_t numbers = 0;

  [[nodiscard]] bool is_mostly_numbers() const { return 2 * numbers > words; }
};

WordCount count_words(std::string_view text) {
  constexpr std::string_view kGaps = ",;|\t\r\n \"[]";
  constexpr std::size_t kEnough = 100;
  WordCount count;
  for (std::size_t at = 0; count.words < kEnough; ++count.words) {
    at = text.find_first_not_of(kGaps, at);
    if (at == kNowhere) break;
    const std::string_view word = text.substr(at, text.find_first_of(kGaps, at) - at);
    count.numbers += word.find_first_of("=:") == kNowhere && Notation{}.number(word) ? 1 : 0;
    at += word.size();
  }
  return count;
}

// Takes lines off `text` up to the first of numbers, or as many as there can be titles.
Lines take_titles(std::string_view& text) {
  Lines titles;
  for (std::string_view rest = text; !text.empty() && titles.size() < kMostTitles; text = rest) {
    const std::string_view line = take_line(rest);
    if (!is_comment(line) && count_words(line).is_mostly_numbers()) break;
    if (!line.empty()) titles.push_back(line);
  }
  return titles;
}

// The next lines but comments, up to `most`.
Lines lines_of(std::string_view text, std::size_t most) {
  Lines lines;
  for (std::string_view line; lines.size() < most && !(line = take_line(text)).empty();) {
    if (!is_comment(line)) lines.push_back(line);
  }
  return lines;
}

// One line is too few to tell whether "1,5" is one number, and a list has no use for it as two.
Notation list_notation(std::string_view line) {
  return tell_notation({&line, 1}, "level");
}

struct Listing {
  Lines titles;
  Lines lines;
};

// As Python, JSON, NumPy and MATLAB print one, perhaps within "levels = array(" and ");".
std::optional<Listing> find_bracketed(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(" \t\r\n,;)}") + 1);
  const std::size_t open = text.ends_with(']') ? text.rfind('[') : kNowhere;
  if (open == kNowhere) return std::nullopt;
  std::string_view before = text.substr(0, open);
  const std::string_view inside = text.substr(open + 1, text.size() - open - 2);
  const WordCount count = count_words(inside);
  if (count.words < kFewestSamples || !count.is_mostly_numbers()) return std::nullopt;
  Lines titles = take_titles(before);
  if (!before.empty()) return std::nullopt;
  return Listing{std::move(titles), lines_of(inside, kNowhere)};
}

std::size_t count_filled_fields(std::string_view line, const Notation& notation) {
  Lines fields;
  notation.split(line, fields);
  std::erase_if(fields, [](std::string_view field) { return trim(field).empty(); });
  return fields.size();
}

// The only line of numbers, unless a header above it makes it a row of a table.
std::optional<Listing> find_lone_row(std::string_view text) {
  Lines titles = take_titles(text);
  const std::string_view row = take_line(text);
  if (row.empty() || titles.size() == kMostTitles) return std::nullopt;
  const auto has_numbers = [](std::string_view line) { return count_words(line).numbers > 0; };
  const Lines after = lines_of(text, kMostTitles);
  if (after.size() == kMostTitles || std::ranges::any_of(after, has_numbers)) return std::nullopt;
  const Notation notation = list_notation(row);
  const std::size_t count = count_filled_fields(row, notation);
  if (count < kFewestSamples ||
      (!titles.empty() && count_filled_fields(titles.back(), notation) == count)) {
    return std::nullopt;
  }
  return Listing{std::move(titles), {row}};
}

}  // namespace

std::optional<List> read_list(std::string_view text) {
  std::optional<Listing> listing = find_bracketed(text);
  if (!listing) listing = find_lone_row(text);
  if (!listing || listing->lines.empty()) return std::nullopt;
  const Notation notation = list_notation(listing->lines.front());
  List list{{}, read_titles(listing->titles, notation)};
  LevelCells cells(notation, list.statements.is_in_decibels);
  Lines fields;
  for (const std::string_view line : listing->lines) {
    notation.split(line, fields);
    while (!fields.empty() && trim(fields.back()).empty()) fields.pop_back();
    for (const std::string_view field : fields) {
      const std::optional<float> level = cells.read(field);
      if (!level) {
        throw InputError(fmt::format("{}, value {}: {}", line_of(text, line),
                                     list.levels.size() + 1, fault_of(field, notation)));
      }
      list.levels.push_back(*level);
    }
  }
  list.statements.is_in_decibels = cells.is_in_decibels();
  return list;
}

}  // namespace adsr::csv
