#include "adsr/io/csv/titles.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/core/text.h"

namespace adsr::csv {
namespace {

using Names = std::initializer_list<std::string_view>;

// In lower case, and with plain blanks for no-break spaces, as the functions below take text.
std::string plain(std::string_view title) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  std::string text = lower(title);
  for (std::size_t at = 0; (at = text.find(kNoBreakSpace, at)) != kNowhere;)
    text.replace(at, kNoBreakSpace.size(), 1, ' ');
  return text;
}

bool is_letter(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter & 0x80) != 0;
}

bool is_digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

bool is_any(std::string_view text, Names names) {
  return std::ranges::find(names, text) != names.end();
}

// A number in a title, and the words about it.
struct Setting {
  std::string label;  // Only its letters, so that "Sample Rate" and "sample_rate" are the same.
  std::string unit;   // From after the number, or else from brackets in the label.
  double value = 0;
};

// Hertz in one of `unit`.
std::optional<double> hertz_in(std::string_view unit) {
  const auto is_per_second = [](std::string_view text) {
    return is_any(text, {"", "hz", "s/s", "sa/s", "sps", "samples/s", "samples/sec", "/s"});
  };
  if (is_per_second(unit)) return 1;
  const std::size_t thousands = std::string_view("kmg").find(unit[0]);
  if (thousands == kNowhere || !is_per_second(unit.substr(1))) return std::nullopt;
  return std::pow(1e3, thousands + 1);
}

// Seconds in one of `unit`.
std::optional<double> seconds_in(std::string_view unit) {
  if (is_any(unit, {"", "s", "sec", "second", "seconds"})) return 1;
  if (is_any(unit, {"ms", "msec", "milliseconds"})) return 1e-3;
  if (is_any(unit, {"us", "\xC2\xB5s", "\xCE\xBCs", "usec", "microseconds"})) return 1e-6;
  if (is_any(unit, {"ns", "nsec", "nanoseconds"})) return 1e-9;
  return std::nullopt;
}

// Whether the label is `nouns` alone with a unit, or ends in one that is said to be of samples:
// "Baud rate" and "LFO period" are not.
bool is_of_samples(const Setting& setting, Names nouns) {
  return std::ranges::any_of(nouns, [&](std::string_view noun) {
    std::string_view label = setting.label;
    if (!label.ends_with(noun)) return false;
    label.remove_suffix(noun.size());
    if (label.empty()) return !setting.unit.empty() && is_any(noun, {"rate", "interval"});
    return label.ends_with("sample") || label.ends_with("sampling");
  });
}

std::optional<double> as_rate(const Setting& setting) {
  const bool is_rate = is_of_samples(setting, {"rate", "frequency", "freq"}) ||
                       is_any(setting.label, {"fs", "sr", "srate", "framerate", "scanrate"});
  const std::optional<double> unit = is_rate ? hertz_in(setting.unit) : std::nullopt;
  return unit ? std::optional(setting.value * *unit) : std::nullopt;
}

std::optional<double> as_interval(const Setting& setting) {
  const bool is_interval = is_of_samples(setting, {"interval", "period"}) ||
                           is_any(setting.label, {"increment", "xincrement", "xinc", "tinc", "dt",
                                                  "deltat", "deltax", "timestep", "timeinterval"});
  const std::optional<double> unit = is_interval ? seconds_in(setting.unit) : std::nullopt;
  return unit ? std::optional(setting.value * *unit) : std::nullopt;
}

// The label that `before` ends in, less a channel's tag as in "Sample Interval,CH1:".
Setting label_in(std::string_view before) {
  constexpr std::string_view kGlue = " \t\"',;|:=";
  const auto drop_glue = [&] { before = before.substr(0, before.find_last_not_of(kGlue) + 1); };
  drop_glue();
  if (before.size() > 3 && before.substr(before.size() - 3, 2) == "ch" &&
      is_digit_at(before, before.size() - 1)) {
    before.remove_suffix(3);
    drop_glue();
  }
  Setting setting;
  const std::size_t bracket = before.find_last_of("([");
  if (bracket != kNowhere && (before.ends_with(')') || before.ends_with(']'))) {
    setting.unit = trim(before.substr(bracket + 1, before.size() - bracket - 2));
    before = before.substr(0, bracket);
  }
  for (const char letter : before.substr(before.find_last_of("\t,;|:=.0123456789") + 1)) {
    if (is_letter(letter)) setting.label += letter;
  }
  return setting;
}

std::size_t end_of_digits(std::string_view text, std::size_t at) {
  while (is_digit_at(text, at)) ++at;
  return at;
}

// Of the number that `text` begins with. `marks` may stand between its digits, and a blank before
// a group of thousands.
std::size_t number_size(std::string_view text, std::string_view marks) {
  for (std::size_t at = end_of_digits(text, 0);;) {
    const std::string_view rest = text.substr(at);
    const std::size_t gap = rest.starts_with("e-") || rest.starts_with("e+") ? 2 : 1;
    const std::size_t digits = end_of_digits(rest, gap) - gap;
    if (digits == 0 || (rest[0] == ' ' ? digits != 3 : marks.find(rest[0]) == kNowhere)) return at;
    at += gap + digits;
  }
}

// The word that `after` begins with, unless it is the next label; or a unit in the next field.
std::string_view unit_in(std::string_view after) {
  const std::size_t start = std::min(after.find_first_not_of(" \t\",;(["), after.size());
  std::size_t end = start;
  while (end < after.size() && (is_letter(after[end]) || after[end] == '/' || after[end] == '_'))
    ++end;
  const std::string_view word = trim(after.substr(start, end - start));
  if (word.empty() || hertz_in(word) || seconds_in(word)) return word;
  const bool is_beside = after.substr(0, start).find_first_not_of(' ') == kNowhere;
  return is_beside && trim(after.substr(end)).find_first_of("=:") != 0 ? word : "";
}

void add_settings(std::string_view line, const Notation& notation, std::vector<Setting>& settings) {
  for (std::size_t at = 0, label = 0; at < line.size(); ++at) {
    if (!is_digit_at(line, at)) continue;
    if (at > 0 && (is_letter(line[at - 1]) || is_digit_at(line, at - 1))) continue;
    const std::size_t start = at > 0 && (line[at - 1] == '.' || line[at - 1] == '-') ? at - 1 : at;
    const std::string_view before = line.substr(label, start - label);
    // After a comma, a comma ends the field.
    const std::size_t end =
        at + number_size(line.substr(at), trim(before).ends_with(',') ? ".e" : ".,'e");
    Setting setting = label_in(before);
    const std::string_view unit = unit_in(line.substr(end));
    if (!unit.empty()) setting.unit = unit;
    setting.value = notation.number(line.substr(start, end - start)).value_or(0);
    if (std::isnormal(setting.value) && setting.value > 0) settings.push_back(std::move(setting));
    at = end - 1;
    label = unit.empty() ? end : static_cast<std::size_t>(unit.data() + unit.size() - line.data());
  }
}

// Those within a line, and those whose label is in the field above.
std::vector<Setting> settings_in(std::span<const std::string_view> titles,
                                 const Notation& notation) {
  std::vector<Setting> settings;
  std::vector<std::string_view> above;
  std::vector<std::string_view> fields;
  for (const std::string_view line : titles) add_settings(plain(line), notation, settings);
  for (const std::string_view line : titles) {
    std::swap(above, fields);
    notation.split(line, fields);
    for (std::size_t i = 0; i < std::min(above.size(), fields.size()); ++i)
      add_settings(plain(above[i]) + '=' + plain(fields[i]), notation, settings);
  }
  return settings;
}

std::optional<double> stated_rate(std::span<const Setting> settings) {
  // An oscilloscope's rate is its converter's, and its interval that of the rows it saved.
  for (const Setting& setting : settings) {
    if (const std::optional<double> interval = as_interval(setting)) return 1 / *interval;
  }
  for (const Setting& setting : settings) {
    if (const std::optional<double> rate = as_rate(setting)) return rate;
  }
  return std::nullopt;
}

}  // namespace

Statements read_titles(std::span<const std::string_view> titles, const Notation& notation) {
  Statements statements{stated_rate(settings_in(titles, notation))};
  // The phrases are Audacity's.
  for (const std::string_view title : titles) {
    const std::string line = plain(title);
    statements.is_in_decibels |= line.find("db scale") != kNowhere;
    if (line.find("on alternate lines") == kNowhere) continue;
    throw InputError("its channels are on alternate lines; export them on the same line");
  }
  return statements;
}

}  // namespace adsr::csv
