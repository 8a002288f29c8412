#include "adsr/io/csv/notation.h"

#include <algorithm>
#include <array>
#include <limits>
#include <string>

#include "adsr/core/error.h"
#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/csv/clock_time.h"

namespace adsr::csv {
namespace {

struct Suffix {
  std::string_view text;
  double factor;
};

// Each comes before those that it ends in.
constexpr std::array kSuffixes{
    Suffix{"dbfs", 1},  Suffix{"ms", 1e-3}, Suffix{"us", 1e-6}, Suffix{"\xC2\xB5s", 1e-6},
    Suffix{"ns", 1e-9}, Suffix{"s", 1},     Suffix{"mv", 1e-3}, Suffix{"v", 1},
    Suffix{"%", 0.01},  Suffix{"db", 1}};

constexpr std::string_view kSilentDecibels = "[-inf]";  // As Audacity writes them.

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

// Whether `mark` could part thousands in the text, as in "12,345" or "1.234,5".
bool groups_thousands(std::string_view text, char mark) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  std::size_t at = text.find(mark);
  if (at == 0 || at > 3 || text[0] == '0' || !std::ranges::all_of(text.substr(0, at), is_digit)) {
    return false;
  }
  for (; at < text.size() && text[at] == mark; at += 4) {
    const std::string_view group = text.substr(at + 1, 3);
    if (group.size() < 3 || !std::ranges::all_of(group, is_digit)) return false;
  }
  return at == text.size() || text[at] == '.' || text[at] == ',';
}

std::optional<double> special_number(std::string_view text) {
  if (text == kSilentDecibels) text = "-inf";
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text == "nan" || text.starts_with("nan(") || text.starts_with("1.#ind") ||
      text.starts_with("1.#qnan")) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  if (text == "inf" || text == "infinity" || text.starts_with("1.#inf")) {
    return sign * std::numeric_limits<double>::infinity();
  }
  return std::nullopt;
}

std::optional<double> unusual_number(std::string_view field, char decimal_mark) {
  constexpr std::size_t kLongest = 400;
  if (field.size() > kLongest) return std::nullopt;
  std::string text = lower(trim(field.substr(field.find_last_of("=:") + 1)));
  // A colon after a digit is a clock's, not a label's.
  if (const std::size_t colon = field.find(':'); colon != kNowhere && is_digit(trim(field)[0])) {
    return std::nullopt;
  }
  double factor = 1;
  for (const Suffix& suffix : kSuffixes) {
    if (!text.ends_with(suffix.text)) continue;
    text = std::string(trim(std::string_view(text).substr(0, text.size() - suffix.text.size())));
    factor = suffix.factor;
    break;
  }
  if (const std::optional<double> special = special_number(text)) return special;
  if (text.starts_with('\'')) text.erase(0, 1);  // A spreadsheet's mark for text.

  for (const std::string_view gap : {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99", "'"}) {
    for (std::size_t at = 0; (at = text.find(gap)) != kNowhere;)
      text.erase(at, gap.size() - 1)[at] = ' ';
  }
  for (const char mark : {' ', decimal_mark == ',' ? '.' : ','}) {
    if (groups_thousands(text, mark)) std::erase(text, mark);
  }
  std::ranges::replace(text, ',', '.');
  const std::optional<double> number = parse_number(text);
  return number ? std::optional(*number * factor) : std::nullopt;
}

// Takes a terminal's stamp off a line, as in "14:05:09.250 -> 512" or "[14:05:09.250] 512".
std::optional<std::string_view> take_stamp(std::string_view& line) {
  std::string_view rest = line;
  if (!take_clock_time(rest) || !rest.starts_with(' ')) return std::nullopt;
  const std::string_view stamp(line.data(), rest.data());
  rest.remove_prefix(std::min(rest.find_first_not_of(' '), rest.size()));
  if (rest.find_first_of(",;|\t") == 0) return std::nullopt;  // It is a field like any other.
  if (rest.starts_with("->") || rest.starts_with('>')) rest.remove_prefix(rest.find('>') + 1);
  line = rest.substr(std::min(rest.find_first_not_of(' '), rest.size()));
  return stamp;
}

bool most_have(std::span<const std::string_view> rows, auto test) {
  return 2 * std::ranges::count_if(rows, test) > std::ssize(rows);
}

// For rows such as "0,25", which are one decimal number or two whole ones.
bool commas_are_decimal(std::span<const std::string_view> rows, std::string_view header) {
  std::size_t with_comma = 0;
  bool has_leading_zero = false;
  bool counts_up = true;
  double before = -1;
  for (const std::string_view row : rows) {
    if (row.find_first_not_of("0123456789,+-eE") != kNowhere || std::ranges::count(row, ',') > 1 ||
        row.ends_with(',')) {
      return false;
    }
    const std::size_t comma = row.find(',');
    const double first = parse_number(row.substr(0, comma)).value_or(before);
    counts_up = counts_up && first > before;
    before = first;
    if (comma == kNowhere) continue;
    ++with_comma;
    has_leading_zero |= row.size() > comma + 2 && row[comma + 1] == '0';
  }
  if (with_comma == 0 || counts_up) return false;
  if (has_leading_zero || with_comma + 1 < rows.size()) return true;
  if (!header.empty()) return header.find(',') == kNowhere;
  throw InputError("a row such as " + in_quotes(rows[rows.size() / 2]) +
                   " could be one number with a decimal comma, or two columns; add a header row");
}

char tell_separator(std::span<const std::string_view> rows, std::string_view header) {
  for (const char separator : {';', '\t', '|'}) {
    if (most_have(rows, [=](std::string_view row) { return row.find(separator) != kNowhere; })) {
      return separator;
    }
  }
  // A blank between two numbers, and not one after a comma or before a unit.
  const auto has_parting_blank = [](std::string_view row) {
    std::vector<std::string_view> words;
    Notation{' '}.split(row, words);
    const auto is_number = [](std::string_view word) {
      return Notation{}.number(word).has_value();
    };
    return row.find(", ") == kNowhere && std::ranges::count_if(words, is_number) > 1;
  };
  if (most_have(rows, has_parting_blank)) return ' ';
  return commas_are_decimal(rows, header) ? '\n' : ',';
}

// Whether `mark` parts thousands in a column such as 0, 510, "1,020": as decimals, its numbers
// would have none or exactly three, and leap a hundredfold.
bool has_grouped_column(std::span<const std::string_view> rows, const Notation& notation, char mark,
                        bool is_expected) {
  struct Evidence {
    bool has_hundreds = false;
    bool has_groups = false;
  };
  std::vector<Evidence> columns;
  std::vector<std::string_view> fields;
  for (const std::string_view row : rows) {
    notation.split(row, fields);
    columns.resize(std::max(columns.size(), fields.size()));
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::string_view field = trim(fields[i]);
      if (field.find(mark) == kNowhere) {
        columns[i].has_hundreds |= field.size() == 3 && std::ranges::all_of(field, is_digit);
      } else if (groups_thousands(field, mark)) {
        columns[i].has_groups = true;
      } else if (notation.number(field)) {
        return false;
      }
    }
  }
  return std::ranges::any_of(columns, [=](Evidence each) {
    return (each.has_hundreds || is_expected) && each.has_groups;
  });
}

Notation tell_unstamped_notation(std::span<const std::string_view> rows, std::string_view header) {
  const char separator = tell_separator(rows, header);
  return {separator, tell_decimal_mark(rows, separator)};
}

}  // namespace

void Notation::split(std::string_view line, std::vector<std::string_view>& fields) const {
  fields.clear();
  if (is_stamped) {
    if (const std::optional<std::string_view> stamp = take_stamp(line)) fields.push_back(*stamp);
  }
  const char* at = line.data();
  const char* const end = at + line.size();
  for (;; ++at) {
    while (at != end && *at == ' ') ++at;
    const char* first = at;
    const char* last = nullptr;
    if (at != end && *at == '"') {
      for (first = ++at; at != end && (*at != '"' || (at + 1 != end && at[1] == '"'));) {
        at += *at == '"' ? 2 : 1;
      }
      last = at;
    }
    while (at != end && *at != separator) ++at;
    fields.emplace_back(first, last == nullptr ? at : last);
    if (at == end) return;
  }
}

std::optional<double> Notation::number(std::string_view field) const {
  std::array<char, 32> copy{};
  std::string_view plain = field;
  if (decimal_mark == ',') {
    const bool is_plain = field.size() <= copy.size() && field.find('.') == kNowhere;
    if (is_plain) std::ranges::replace_copy(field, copy.begin(), ',', '.');
    plain = {copy.data(), is_plain ? field.size() : 0};
  }
  if (const std::optional<double> value = exact_number(plain)) return value;
  return unusual_number(field, decimal_mark);
}

bool has_time_unit(std::string_view field) {
  return lower(trim(field)).ends_with('s') && !shows_decibels(field) && Notation{}.number(field);
}

bool shows_decibels(std::string_view field) {
  if (field.empty() || is_digit(field.back())) return false;
  const std::string text = lower(trim(field));
  return text == kSilentDecibels || text.ends_with("db") || text.ends_with("dbfs");
}

char tell_decimal_mark(std::span<const std::string_view> rows, char separator,
                       bool expects_thousands) {
  const Notation notation{separator};
  bool has_point = false;
  bool has_comma = false;
  std::vector<std::string_view> fields;
  for (const std::string_view row : rows) {
    notation.split(row, fields);
    for (const std::string_view field : fields) {
      if (!notation.number(field) && !Notation{.decimal_mark = ','}.number(field)) continue;
      has_point |= field.find('.') != kNowhere;
      if (field.find(',') == kNowhere) continue;
      has_comma = true;
      if (!groups_thousands(trim(field), ',')) return ',';
    }
  }
  const bool is_comma =
      has_point ? separator == ';' && has_grouped_column(rows, notation, '.', expects_thousands)
                : has_comma && !has_grouped_column(rows, notation, ',', expects_thousands);
  return is_comma ? ',' : '.';
}

Notation tell_notation(std::span<const std::string_view> rows, std::string_view header) {
  std::vector<std::string_view> payloads;
  for (std::string_view row : rows) {
    if (take_stamp(row) && std::ranges::any_of(row, is_digit)) payloads.push_back(row);
  }
  if (2 * payloads.size() <= rows.size()) return tell_unstamped_notation(rows, header);
  take_stamp(header);
  Notation notation = tell_unstamped_notation(payloads, header);
  notation.is_stamped = true;
  return notation;
}

}  // namespace adsr::csv
