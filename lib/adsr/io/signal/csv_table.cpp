#include "adsr/io/signal/csv_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/core/text.h"

namespace adsr::csv {
namespace {

constexpr auto kNowhere = std::string_view::npos;
constexpr std::size_t kMostColumns = 4096;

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

// Takes the next line that holds more than separators off `text`; empty at the end.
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

bool names_time(std::string_view line) {
  const std::string start = lower(line.substr(line.starts_with('"') ? 1 : 0, 5));
  return start.size() == 5 && start.starts_with("time") && (start[4] < 'a' || start[4] > 'z');
}

bool may_be_row(std::string_view line) {
  if (is_comment(line)) return false;
  std::vector<std::string_view> fields;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    Dialect{separator}.split(line, fields);
    if (std::ranges::any_of(fields,
                            [](auto field) { return Dialect{}.number(field).has_value(); })) {
      return true;
    }
  }
  return false;
}

// Lines with numbers from all through the text but its start, where titles are.
std::vector<std::string_view> sample_rows(std::string_view text) {
  constexpr std::size_t kSamples = 100;
  std::vector<std::string_view> rows;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (may_be_row(line)) rows.push_back(line);
    const std::size_t skip = rest.find_first_of("\r\n", text.size() / kSamples);
    if (text.size() > 20 * kSamples) rest.remove_prefix(std::min(skip, rest.size()));
  }
  if (rows.size() > 8) rows.erase(rows.begin());
  return rows;
}

}  // namespace

Table::Table(std::string_view text) : text_(text) {
  const std::vector<std::string_view> rows = sample_rows(text);
  if (rows.empty()) {
    throw InputError(trim(text).empty() ? "the file is empty"
                                        : "it is neither audio nor a table with rows of numbers");
  }
  std::string_view above;
  for (std::string_view line; !may_be_row(line = take_line(text)) && !text.empty();) above = line;
  dialect_ = tell_dialect(rows, above);
  preview_columns(rows);
  find_first_row();
}

void Table::preview_columns(std::span<const std::string_view> rows) {
  std::vector<std::string_view> fields;
  for (const std::string_view row : rows) {
    dialect_.split(row, fields);
    if (fields.size() > kMostColumns) {
      throw InputError(
          fmt::format("{}: {} fields pass the limit of {}; put one sample on each line",
                      place_of(row), fields.size(), kMostColumns));
    }
    columns_.resize(std::max(columns_.size(), fields.size()));
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::optional<double> number = dialect_.number(fields[i]);
      if (!number) continue;
      columns_[i].preview.push_back(*number);
      columns_[i].is_in_seconds = has_time_unit(fields[i]);
      const std::size_t label = fields[i].find_first_of("=:");
      if (label != kNowhere) columns_[i].name = trim(fields[i].substr(0, label));
    }
  }
  for (Column& column : columns_) {
    if (2 * column.preview.size() <= rows.size()) column.preview.clear();
  }
  if (std::ranges::all_of(columns_, [](const Column& column) { return column.preview.empty(); })) {
    throw InputError("it is neither audio nor a table with a column of numbers");
  }
}

void Table::find_first_row() {
  constexpr std::size_t kMostTitles = 1000;
  std::vector<std::string_view> titles;
  std::vector<std::string_view> fields;
  for (std::string_view rest = text_; !rest.empty() && titles.size() < kMostTitles;) {
    body_ = rest;
    const std::string_view line = take_line(rest);
    dialect_.split(line, fields);
    std::size_t wanted = 0;
    std::size_t found = 0;
    bool leads_with_number = false;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i].preview.empty()) continue;
      const bool is_number =
          i < fields.size() && dialect_.number(fields[i]) &&
          (!columns_[i].name.empty() || fields[i].find_first_of("=:") == kNowhere);
      if (wanted++ == 0) leads_with_number = is_number;
      found += is_number ? 1 : 0;
    }
    // A row with a faulty field is still a row, so that the fault is told.
    const bool is_under_header = !titles.empty() && names_time(titles.back());
    const bool is_row = found == wanted || ((leads_with_number || (found > 0 && is_under_header)) &&
                                            fields.size() == columns_.size());
    if (is_row && !is_comment(line)) return read_titles(titles);
    titles.push_back(line);
  }
  throw InputError(
      fmt::format("no row of numbers in its first {}", counted(titles.size(), "line")));
}

void Table::read_titles(std::span<const std::string_view> titles) {
  std::vector<std::string_view> above;
  std::vector<std::string_view> fields;
  const auto note_rate = [this](std::string_view label, std::string_view value) {
    const double number = dialect_.number(value).value_or(0);
    if (!std::isnormal(number) || number < 0) return;
    if (is_name(label, "increment") || is_name(label, "sample interval")) stated_rate_ = 1 / number;
    if (is_name(label, "sample rate")) stated_rate_ = number;
  };
  std::size_t needed = columns_.size();
  while (columns_[needed - 1].preview.empty()) --needed;
  for (std::size_t t = 0; t < titles.size(); ++t) {
    std::string_view line = titles[t];
    if (is_comment(line)) line.remove_prefix(std::min(line.find_first_not_of("#%/ "), line.size()));
    std::swap(above, fields);
    dialect_.split(line, fields);
    if (fields.size() > 1) note_rate(fields[0], fields[1]);
    for (std::size_t i = 0; i < std::min(above.size(), fields.size()); ++i)
      note_rate(above[i], fields[i]);
    // The header is the last line with a name for each column; one of units may follow it.
    const auto named = static_cast<std::size_t>(
        std::ranges::count_if(fields, [](std::string_view field) { return !trim(field).empty(); }));
    if (fields.size() < needed || (needed > 1 && named < 2 && t + 1 < titles.size())) continue;
    const bool gives_units = t > 0 && header_ == titles[t - 1] && needed > 1 &&
                             std::ranges::all_of(std::span(fields).first(needed), [](auto field) {
                               return trim(field).size() < 3 || field.find_first_of("([") == 0 ||
                                      is_name(field, "volt") || is_name(field, "second");
                             });
    for (std::size_t i = 0; i < std::min(fields.size(), columns_.size()); ++i) {
      const std::string name = gives_units ? columns_[i].name + ' ' : "";
      columns_[i].name = trim(name + std::string(trim(fields[i])));
    }
    header_ = titles[t];
  }
}

std::string Table::place_of(std::string_view part) const {
  const std::string_view before(text_.data(), part.data());
  const char line_end = text_.find('\n') == kNowhere ? '\r' : '\n';
  return fmt::format("line {}", std::ranges::count(before, line_end) + 1);
}

double Table::number_in(std::string_view line, std::span<const std::string_view> fields,
                        std::size_t column) const {
  constexpr double kLargest = 1e18;
  const std::string_view field = column < fields.size() ? fields[column] : "";
  const std::optional<double> number = dialect_.number(field);
  if (number && std::abs(*number) <= kLargest) return *number;
  const std::string place = fmt::format("{}, column {}", place_of(line), column + 1);
  if (number && std::isnan(*number)) throw InputError(place + ": the value is NaN");
  if (number) {
    throw InputError(fmt::format("{}: the value is {}", place,
                                 std::isinf(*number) ? "infinite" : "past the limit of 1e18"));
  }
  if (line.data() + line.size() == text_.data() + text_.size()) {
    throw InputError(place + ": the file is cut off in the middle of this row");
  }
  if (trim(field).empty()) throw InputError(place + ": the value is missing");
  throw InputError(fmt::format("{}: {} is not a number", place, in_quotes(field)));
}

Rows Table::read(std::optional<std::size_t> axis, std::span<const std::size_t> levels,
                 Warnings& warnings) const {
  Rows rows{{}, Channels(levels.size())};
  std::vector<std::string_view> fields;
  std::string_view footer;  // The first of the lines since the last row.
  std::string_view rest = body_;
  for (std::string_view line; !(line = take_line(rest)).empty();) {
    if (line == header_ || is_comment(line)) continue;
    dialect_.split(line, fields);
    const std::size_t lead = axis.value_or(levels.front());
    const std::optional<double> first =
        lead < fields.size() ? dialect_.number(fields[lead]) : std::nullopt;
    if (!first) {
      if (footer.empty()) footer = line;
      continue;
    }
    if (!footer.empty()) {
      dialect_.split(line = footer, fields);
      static_cast<void>(number_in(line, fields, lead));
    }
    if (dialect_.separator == ',' && fields.size() > columns_.size() &&
        rows.levels[0].size() > 99 && dialect_.number(fields[columns_.size()])) {
      throw InputError(fmt::format("{}: it has {} fields, where other rows have {}", place_of(line),
                                   fields.size(), columns_.size()));
    }
    if (axis) {
      const double time = std::abs(*first) < 1e18 ? *first : number_in(line, fields, lead);
      if (!rows.times.empty() && time < rows.times.back()) {
        throw InputError(fmt::format(
            "{}: time goes back from {} to {}; the file must hold one voice, in order of time",
            place_of(line), rows.times.back(), time));
      }
      rows.times.push_back(time);
    }
    for (std::size_t i = 0; i < levels.size(); ++i) {
      rows.levels[i].push_back(static_cast<float>(number_in(line, fields, levels[i])));
    }
  }
  if (!footer.empty()) {
    warnings.push_back(fmt::format("{}: ignored from here on, since {} is not a row of numbers",
                                   place_of(footer), in_quotes(footer)));
  }
  return rows;
}

}  // namespace adsr::csv
