#include "adsr/io/csv/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "adsr/core/error.h"
#include "adsr/core/text.h"
#include "adsr/io/csv/clock_time.h"
#include "adsr/io/csv/lines.h"

namespace adsr::csv {
namespace {

using Fields = std::vector<std::string_view>;

bool names_time(std::string_view line) {
  constexpr std::array<std::string_view, 8> kNames{"time",   "timestamp", "t",       "millis",
                                                   "micros", "ms",        "seconds", "frame"};
  const std::string start = lower(line.substr(line.starts_with('"') ? 1 : 0));
  const std::string word = start.substr(0, start.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  return std::ranges::find(kNames, word) != kNames.end();
}

bool may_be_row(std::string_view line) {
  if (is_comment(line)) return false;
  std::vector<std::string_view> fields;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    Notation{separator}.split(line, fields);
    if (std::ranges::any_of(fields,
                            [](auto field) { return Notation{}.number(field).has_value(); })) {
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

void preview_columns(Table& table, std::span<const std::string_view> rows) {
  constexpr std::size_t kMostColumns = 4096;
  std::vector<Column>& columns = table.columns;
  std::vector<std::vector<double>> clocks;
  Fields fields;
  for (const std::string_view row : rows) {
    table.notation.split(row, fields);
    if (fields.size() > kMostColumns) {
      throw InputError(
          fmt::format("{}: {} fields exceed the limit of {}; put one sample on each line",
                      line_of(table.text, row), fields.size(), kMostColumns));
    }
    columns.resize(std::max(columns.size(), fields.size()));
    clocks.resize(columns.size());
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (const auto time = clock_time(fields[i])) clocks[i].push_back(time->seconds);
      const std::optional<double> number = table.notation.number(fields[i]);
      if (!number) continue;
      columns[i].preview.push_back(*number);
      columns[i].is_in_seconds = has_time_unit(fields[i]);
      const std::size_t label = fields[i].find_first_of("=:");
      if (label != kNowhere) columns[i].name = trim(fields[i].substr(0, label));
    }
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (2 * columns[i].preview.size() <= rows.size()) columns[i].preview.clear();
    if (2 * clocks[i].size() > rows.size()) columns[i] = {"", "", {}, clocks[i], false, true};
  }
  constexpr std::size_t kMostChannels = 64;
  if (table.width() > kMostChannels && rows.size() < kFewestSamples) {
    throw InputError(
        fmt::format("its few rows have {} fields; put one sample on each line", columns.size()));
  }
  const auto has_numbers = [](const Column& each) {
    return !each.preview.empty() && !each.is_clock;
  };
  if (std::ranges::none_of(columns, has_numbers))
    throw InputError("it is neither audio nor a table with a column of numbers");
}

// How a line fills the columns of numbers. A terminal stamps every line, so that says nothing.
struct Fit {
  std::size_t wanted = 0;
  std::size_t numbers = 0;
  std::size_t words = 0;
  bool leads_with_number = false;
  bool has_all_fields = false;

  [[nodiscard]] bool is_header() const { return wanted > 1 && words == wanted; }
};

Fit fit_of(const Table& table, std::string_view line) {
  Fields fields;
  table.notation.split(line, fields);
  Fit fit{.has_all_fields = fields.size() == table.columns.size()};
  for (std::size_t i = table.notation.is_stamped ? 1 : 0; i < table.columns.size(); ++i) {
    const Column& column = table.columns[i];
    if (column.preview.empty()) continue;
    const std::string_view field = i < fields.size() ? fields[i] : "";
    const bool is_labelled = column.name.empty() && field.find_first_of("=:") != kNowhere;
    const bool is_number = column.is_clock ? clock_time(field).has_value()
                                           : !is_labelled && table.notation.number(field);
    if (fit.wanted++ == 0) fit.leads_with_number = is_number;
    fit.numbers += is_number ? 1 : 0;
    fit.words += !is_number && !trim(field).empty() ? 1 : 0;
  }
  return fit;
}

// Sets the body, and returns the lines above it. A row with a faulty field is still a row, so that
// the fault is told; but not if a header follows it, as one does an oscilloscope's settings.
std::vector<std::string_view> find_body(Table& table) {
  std::vector<std::string_view> lines;
  std::size_t first_row = kNowhere;
  bool is_under_header = false;
  for (std::string_view rest = table.text; !rest.empty() && lines.size() < kMostTitles;) {
    const std::string_view line = take_line(rest);
    const Fit fit = fit_of(table, line);
    const bool is_whole = fit.numbers == fit.wanted;
    const bool is_faulty =
        fit.has_all_fields && (fit.leads_with_number || (fit.numbers > 0 && is_under_header));
    is_under_header = fit.numbers == 0 && names_time(line);
    lines.push_back(line);
    if (is_comment(line)) continue;
    if (fit.is_header()) first_row = kNowhere;
    if (first_row == kNowhere && (is_whole || is_faulty)) first_row = lines.size() - 1;
    if (is_whole) break;
  }
  if (first_row == kNowhere) {
    throw InputError(
        fmt::format("no row of numbers in its first {}", counted(lines.size(), "line")));
  }
  table.body = {lines[first_row].data(), table.text.data() + table.text.size()};
  lines.resize(first_row);
  return lines;
}

bool is_unit(std::string_view field) {
  constexpr std::array<std::string_view, 5> kSpeltOut{"volt", "volts", "second", "seconds",
                                                      "sequence"};
  return trim(field).size() < 3 || field.find_first_of("([") == 0 ||
         std::ranges::any_of(kSpeltOut, [field](auto unit) { return is_name(field, unit); });
}

// Whether a title begins with a label and its value, as "Length: 80 samples" does. Names may be
// numbers, so a number in the next field counts only above a single column.
bool is_setting(const Table& table, std::string_view line, const Fields& fields) {
  const std::size_t first = table.notation.is_stamped && fields.size() > 1 ? 1 : 0;
  if (table.width() == 1 && fields.size() > 1 && table.notation.number(fields[1])) return true;
  const std::string_view start =
      table.notation.separator == ' ' && first == 0 ? line : fields[first];
  const std::size_t mark = start.find_first_of(":=");
  return mark != kNowhere && start.find_first_of("0123456789", mark) != kNowhere;
}

// The header is the last line with a name for each column; one of units may follow it.
void name_columns(Table& table, std::span<const std::string_view> titles) {
  const std::size_t width = table.width();
  const std::size_t first = table.notation.is_stamped ? 1 : 0;
  Fields fields;
  for (std::size_t t = 0; t < titles.size(); ++t) {
    const std::string_view line = without_comment_mark(titles[t]);
    table.notation.split(line, fields);
    const auto named =
        std::ranges::count_if(fields, [](std::string_view field) { return !trim(field).empty(); });
    if (fields.size() < width || (width > 1 && named < 2 && t + 1 < titles.size())) continue;
    if (is_setting(table, line, fields)) continue;
    const bool gives_units = t > 0 && table.header == titles[t - 1] && width > 1 &&
                             std::ranges::all_of(std::span(fields).first(width), is_unit);
    for (std::size_t i = first; i < std::min(fields.size(), table.columns.size()); ++i) {
      Column& column = table.columns[i];
      const std::string cell(trim(fields[i]));
      const bool is_its_unit = gives_units && !column.name.empty();
      column.aliases.push_back(cell);
      column.unit = is_its_unit ? cell : "";
      if (!is_its_unit) column.name = cell;
    }
    table.header = titles[t];
  }
}

}  // namespace

std::size_t Table::width() const {
  std::size_t count = columns.size();
  while (count > 0 && columns[count - 1].preview.empty()) --count;
  return count;
}

Table find_table(std::string_view text) {
  const std::vector<std::string_view> rows = sample_rows(text);
  if (rows.empty()) {
    throw InputError(trim(text).empty() ? "the file is empty"
                                        : "it is neither audio nor a table with rows of numbers");
  }
  Table table{text};
  std::string_view above;
  for (std::string_view line; !may_be_row(line = take_line(text)) && !text.empty();) above = line;
  table.notation = tell_notation(rows, above);
  preview_columns(table, rows);
  const std::vector<std::string_view> titles = find_body(table);
  name_columns(table, titles);
  table.statements = read_titles(titles, table.notation);
  return table;
}

}  // namespace adsr::csv
