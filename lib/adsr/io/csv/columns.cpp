#include "adsr/io/csv/columns.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>

#include "adsr/core/error.h"
#include "adsr/core/number.h"
#include "adsr/core/text.h"

namespace adsr::csv {
namespace {

using Names = std::initializer_list<std::string_view>;

// The words of a name in lower case: "Time (ms)", "time_ms" and "timeMs" all give time and ms.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words(1);
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char letter = lower(name.substr(i, 1))[0];
    const bool is_letter = (letter >= 'a' && letter <= 'z') || (letter & 0x80) != 0;
    const bool begins_word = letter != name[i] && words.back().size() > 1 && name[i - 1] >= 'a';
    if ((!is_letter || begins_word) && !words.back().empty()) words.emplace_back();
    if (is_letter) words.back() += letter;
  }
  return words;
}

bool has_word(const Column& column, Names names) {
  const std::vector<std::string> words = words_of(column.heading());
  return std::ranges::find_first_of(words, names) != words.end();
}

std::optional<TimeUnit> unit_of(const Column& column) {
  if (column.is_in_seconds || column.is_clock) return TimeUnit::seconds;
  if (has_word(column, {"ms", "msec", "millis", "millisecond", "milliseconds"})) {
    return TimeUnit::milliseconds;
  }
  if (has_word(column, {"us", "\xC2\xB5s", "\xCE\xBCs", "usec", "micros", "microseconds"})) {
    return TimeUnit::microseconds;
  }
  if (has_word(column, {"ns", "nanoseconds"})) return TimeUnit::nanoseconds;
  if (has_word(column, {"s", "sec", "secs", "second", "seconds"})) return TimeUnit::seconds;
  if (has_word(column, {"frame", "frames", "sample", "samples", "index", "sequence", "n", "i"})) {
    return TimeUnit::frames;
  }
  return std::nullopt;
}

bool is_named_time(const Column& column) {
  return has_word(column, {"time", "t", "timestamp"});
}

// Whether it keeps on rising, as no envelope does.
bool counts_up(const Column& column) {
  const std::vector<double>& values = column.preview;
  std::size_t rises = 0;
  for (std::size_t i = 1; i < values.size(); ++i) rises += values[i] > values[i - 1] ? 1 : 0;
  return values.size() > 1 && 10 * rises >= 9 * (values.size() - 1);
}

// How good a column is as the axis, worst first.
enum class Rank : std::uint8_t {
  none,
  whole_numbers,
  frames,
  clock,
  fractions,
  time,
  time_in_unit
};

// `is_leading` if it comes before any column that could be the level.
Rank axis_rank(const Column& column, bool is_leading) {
  const std::optional<TimeUnit> unit = unit_of(column);
  const bool is_time = unit != TimeUnit::frames && is_named_time(column);
  // Where a level jumps, or a clock is coarse, rows share a time.
  const bool is_in_order = unit && unit != TimeUnit::frames &&
                           std::ranges::is_sorted(column.preview) &&
                           column.preview.front() < column.preview.back();
  if (!counts_up(column) && !is_in_order) return is_time ? Rank::time : Rank::none;
  if (is_time) return unit ? Rank::time_in_unit : Rank::time;
  if (unit) return unit == TimeUnit::frames ? Rank::frames : Rank::time;
  if (!is_leading) return Rank::none;
  const auto is_whole = [](double value) { return value == std::floor(value); };
  return std::ranges::all_of(column.preview, is_whole) ? Rank::whole_numbers : Rank::fractions;
}

// Whether it has `name`, perhaps before a unit in brackets.
bool is_named(const Column& column, const std::string& name) {
  const std::string_view bare =
      std::string_view(column.name).substr(0, column.name.find_first_of("(["));
  return is_name(column.name, name) || is_name(column.heading(), name) || is_name(bare, name);
}

// "CH 1", "ch_1" and "CH1" are the same.
std::string without_gaps(std::string_view name) {
  std::string joined = lower(name.substr(0, name.find_first_of("([")));
  std::erase_if(joined,
                [](char letter) { return letter == ' ' || letter == '_' || letter == '-'; });
  return joined;
}

// Where columns share a heading, a row above it may tell them apart.
std::string telling_name(const Table& table, const Column& column) {
  if (std::ranges::count(table.columns, column.heading(), &Column::heading) == 1)
    return column.heading();
  for (const std::string& alias : column.aliases) {
    const auto has_it = [&alias](const Column& each) {
      return std::ranges::count(each.aliases, alias) > 0;
    };
    if (!alias.empty() && std::ranges::count_if(table.columns, has_it) == 1) return alias;
  }
  return column.heading();
}

// A column's number is left out where --column would take it for the name of another.
std::string list_of(const Table& table, const std::vector<std::size_t>& indices) {
  std::vector<std::string> names;
  for (const std::size_t i : indices) {
    const Column& column = table.columns[i];
    const std::string number = std::to_string(i + 1);
    const auto takes_number = [&number](const Column& each) { return is_named(each, number); };
    names.push_back(column.name.empty() ? number
                    : parse_number(column.name) || std::ranges::any_of(table.columns, takes_number)
                        ? in_quotes(column.name)
                        : fmt::format("{} ({})", number, in_quotes(telling_name(table, column))));
  }
  return shorten(fmt::format("{}", fmt::join(names, ", ")), 300);
}

std::size_t find_column(const Table& table, const std::vector<std::size_t>& numeric,
                        const std::string& wanted) {
  const std::string name = lower(trim(wanted));
  const auto is_wanted = [&name](std::string_view text) { return is_name(text, name); };
  const std::vector<Column>& columns = table.columns;
  const std::array<std::function<bool(std::size_t)>, 6> best_first{
      [&](std::size_t i) { return is_wanted(columns[i].heading()); },
      [&](std::size_t i) { return is_named(columns[i], name); },
      [&](std::size_t i) { return parse_number(name) == static_cast<double>(i + 1); },
      [&](std::size_t i) { return lower(columns[i].heading()).starts_with(name + ' '); },
      [&](std::size_t i) { return std::ranges::any_of(columns[i].aliases, is_wanted); },
      [&](std::size_t i) {
        return !without_gaps(name).empty() && name.find_first_of("([") == std::string::npos &&
               std::ranges::count(columns[i].aliases, without_gaps(name), without_gaps) > 0;
      }};
  for (const auto& fits : best_first) {
    std::vector<std::size_t> found = numeric;
    std::erase_if(found, std::not_fn(fits));
    if (found.size() == 1) return found.front();
    if (found.empty()) continue;
    throw InputError(fmt::format("{} fits the columns {}; give --column a number",
                                 in_quotes(wanted), list_of(table, found)));
  }
  throw InputError(fmt::format("it has no column of numbers {}; --column takes {}",
                               in_quotes(wanted), list_of(table, numeric)));
}

// A rate that is stated is surer than the times at which rows came in.
std::optional<std::size_t> find_clock(const Table& table, const SignalOptions& options) {
  if (options.rate || table.statements.rate || options.time_unit == TimeUnit::frames)
    return std::nullopt;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const Column& column = table.columns[i];
    if (column.is_clock && column.preview.front() != column.preview.back()) return i;
  }
  return std::nullopt;
}

bool is_named_level(const Column& column) {
  return has_word(column, {"level", "envelope", "env", "adsr", "amplitude", "value"});
}

std::vector<std::size_t> choose_levels(const Table& table, std::vector<std::size_t> choices) {
  const std::vector<Column>& columns = table.columns;
  if (choices.empty()) throw InputError("it has a column of times, but none of levels");
  // The channels of a sound that `render` wrote.
  if (columns.size() == 4 && columns[0].name == "frame" && columns[3].name == "ch2") return choices;
  const auto narrow = [&](auto is_kept) {
    std::vector<std::size_t> kept = choices;
    std::erase_if(kept, [&](std::size_t i) { return !is_kept(columns[i]); });
    if (!kept.empty()) choices = std::move(kept);
  };
  narrow([](const Column& column) {
    return !has_word(column, {"gate", "trigger", "voice", "stage", "state"});
  });
  narrow(is_named_level);
  if (choices.size() == 1) return choices;
  throw InputError(
      fmt::format("the level could be in any of the columns {}; pick one with --column",
                  list_of(table, choices)));
}

}  // namespace

Selection select_columns(const Table& table, const SignalOptions& options) {
  const std::vector<Column>& columns = table.columns;
  const std::optional<std::string>& wanted = options.column;
  std::vector<std::size_t> numeric;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (!columns[i].preview.empty() && !columns[i].is_clock) numeric.push_back(i);
  }
  Selection selection{find_clock(table, options)};
  if (wanted) selection.levels = {find_column(table, numeric, *wanted)};
  std::vector<std::size_t> choices;
  Rank best = selection.axis ? Rank::clock : Rank::none;
  for (const std::size_t i : numeric) {
    if (wanted && i == selection.levels.front()) continue;
    const bool is_leading = choices.empty() && (i != numeric.back() || wanted);
    const Rank rank = numeric.size() > 1 || is_named_time(columns[i])
                          ? axis_rank(columns[i], is_leading)
                          : Rank::none;
    if (rank == Rank::none) choices.push_back(i);
    if (rank <= best) continue;
    best = rank;
    selection.axis = i;
  }
  if (selection.axis) {
    selection.unit = unit_of(columns[*selection.axis]);
    selection.is_named_time = is_named_time(columns[*selection.axis]);
  }
  if (!wanted) selection.levels = choose_levels(table, std::move(choices));
  const Column& level = columns[selection.levels.front()];
  selection.may_be_logic = !level.name.empty() && !is_named_level(level);
  selection.is_in_decibels =
      table.statements.is_in_decibels ||
      has_word(columns[selection.levels.front()], {"db", "dbfs", "dbv", "dbu", "decibels"});
  return selection;
}

std::string describe_column(const Table& table, std::size_t index) {
  const std::string& name = table.columns[index].name;
  if (name.empty()) return table.width() == 1 ? "" : fmt::format("column {}", index + 1);
  if (std::ranges::count(table.columns, name, &Column::name) == 1)
    return "column " + in_quotes(name);
  return fmt::format("column {} ({})", index + 1, in_quotes(name));
}

}  // namespace adsr::csv
