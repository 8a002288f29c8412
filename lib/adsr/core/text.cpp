#include "adsr/core/text.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <locale>
#include <numeric>
#include <sstream>
#include <vector>

namespace adsr {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

char lower_letter(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

bool is_space(char letter) {
  return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

bool is_control(std::string_view character) {
  const auto first = static_cast<unsigned char>(character[0]);
  return first < 0x20 || first == 0x7F || (first == 0xC2 && character < kNoBreakSpace) ||
         character == "\xEF\xBF\xBE" || character == "\xEF\xBF\xBF";
}

// Insertions, deletions, changes and swaps of neighbours.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  std::vector<std::size_t> above = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    const std::vector<std::size_t> two_above = above;
    above = row;
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t change = above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, change});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

// An abbreviation, such as "vel", counts as one edit.
std::size_t name_distance(std::string_view text, std::string_view name) {
  constexpr std::size_t kCompared = 64;
  const std::string typed = lower(trim(text).substr(0, kCompared));
  const std::string known = lower(name.substr(0, kCompared));
  return typed.size() >= 3 && known.starts_with(typed) ? 1 : edit_distance(typed, known);
}

// std::to_chars would shut out plug-ins that are built for macOS before 13.3.
std::string with_digits(double number, int digits) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << number;
  return text.str();
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && (is_space(text.front()) || text.starts_with(kNoBreakSpace))) {
    text.remove_prefix(is_space(text.front()) ? 1 : kNoBreakSpace.size());
  }
  while (!text.empty() && (is_space(text.back()) || text.ends_with(kNoBreakSpace))) {
    text.remove_suffix(is_space(text.back()) ? 1 : kNoBreakSpace.size());
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), lower_letter);
  return result;
}

bool is_name(std::string_view text, std::string_view name) {
  text = trim(text);
  return std::equal(text.begin(), text.end(), name.begin(), name.end(),
                    [](char typed, char known) { return lower_letter(typed) == known; });
}

std::size_t character_size(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  if (first < 0x80) return 1;
  if (first < 0xC2 || first > 0xF4) return 0;
  const std::size_t size = first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
  if (text.size() < size ||
      !std::all_of(text.data() + 1, text.data() + size, continues_character)) {
    return 0;
  }
  const auto second = static_cast<unsigned char>(text[1]);
  const bool overlong = (first == 0xE0 && second < 0xA0) || (first == 0xF0 && second < 0x90);
  const bool unassignable = (first == 0xED && second > 0x9F) || (first == 0xF4 && second > 0x8F);
  return overlong || unassignable ? 0 : size;
}

std::size_t character_count(std::string_view text) {
  return text.size() -
         static_cast<std::size_t>(std::count_if(text.begin(), text.end(), continues_character));
}

std::size_t column_count(std::string_view text) {
  const auto begins_wide = [](char byte) { return static_cast<unsigned char>(byte) >= 0xE3; };
  return character_count(text) +
         static_cast<std::size_t>(std::count_if(text.begin(), text.end(), begins_wide));
}

std::string shorten(std::string_view text, std::size_t columns) {
  if (column_count(text) <= columns) return std::string(text);
  std::size_t end = 0;
  for (std::size_t next = 0; next < std::min(text.size(), 4 * columns) &&
                             column_count(text.substr(0, next)) + 3 <= columns;) {
    end = next;
    next += std::max<std::size_t>(character_size(text.substr(next)), 1);
  }
  return std::string(text.substr(0, end)) + "...";
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t size = character_size(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(size, 1));
    if (size == 0 || is_control(character)) {
      for (const char byte : character) {
        constexpr std::string_view kDigits = "0123456789abcdef";
        const auto bits = static_cast<unsigned char>(byte);
        result += {'\\', 'x', kDigits[bits / 16], kDigits[bits % 16]};
      }
    } else {
      result += character;
    }
    text.remove_prefix(character.size());
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  return sentence("\"", printable(shorten(text, 60)), "\"");
}

std::string counted(std::size_t count, std::string_view noun) {
  return sentence(count, " ", noun, count == 1 ? "" : "s");
}

std::string readable(Seconds time) {
  const double seconds = time.count();
  if (seconds != 0 && std::abs(seconds) < 0.99995) return with_digits(seconds * 1e3, 4) + " ms";
  return with_digits(seconds, std::abs(seconds) < 1000 ? 4 : 6) + " s";
}

std::string number_text(double number) {
  using Limits = std::numeric_limits<double>;
  for (int digits = Limits::digits10; digits < Limits::max_digits10; ++digits) {
    std::istringstream text(with_digits(number, digits));
    text.imbue(std::locale::classic());
    if (double read = 0; text >> read && read == number) return text.str();
  }
  return with_digits(number, Limits::max_digits10);
}

std::string_view nearest_name(std::string_view text, std::span<const std::string_view> names) {
  return *std::min_element(names.begin(), names.end(),
                           [text](std::string_view one, std::string_view other) {
                             return name_distance(text, one) < name_distance(text, other);
                           });
}

std::optional<std::string_view> close_name(std::string_view text,
                                           std::span<const std::string_view> names) {
  constexpr std::size_t kLettersPerSlip = 3;
  std::vector<std::string_view> close;
  std::copy_if(names.begin(), names.end(), std::back_inserter(close),
               [text](std::string_view name) {
                 return kLettersPerSlip * name_distance(text, name) <= name.size();
               });
  if (close.empty()) return std::nullopt;
  return nearest_name(text, close);
}

std::string suggest(std::string_view text, std::span<const std::string_view> names) {
  constexpr std::size_t kMostColumns = 480;
  if (const std::optional<std::string_view> close = close_name(text, names))
    return sentence("did you mean ", in_quotes(*close), "?");
  if (names.empty()) return "there is none to choose from";
  std::string all;
  for (const std::string_view name : names) all.append(all.empty() ? "" : ", ").append(name);
  return "use one of: " + printable(shorten(all, kMostColumns));
}

}  // namespace adsr
