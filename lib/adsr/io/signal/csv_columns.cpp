#include "adsr/io/signal/csv_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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
  const std::vector<std::string> words = words_of(column.name);
  return std::ranges::find_first_of(words, names) != words.end();
}

std::optional<TimeUnit> unit_of(const Column& column) {
  if (column.is_in_seconds) return TimeUnit::seconds;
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

// The higher, the better it is as the axis; 0 if it is none.
int axis_rank(const Column& column, bool is_leading) {
  const std::optional<TimeUnit> unit = unit_of(column);
  if (unit != TimeUnit::frames && is_named_time(column)) return 4;
  if (!counts_up(column)) return 0;
  if (unit) return unit == TimeUnit::frames ? 2 : 4;
  const auto is_whole = [](double value) { return value == std::floor(value); };
  return !is_leading ? 0 : std::ranges::all_of(column.preview, is_whole) ? 1 : 3;
}

std::string list_of(const Table& table, const std::vector<std::size_t>& indices) {
  std::vector<std::string> names;
  for (const std::size_t i : indices) {
    const std::string& name = table.columns()[i].name;
    names.push_back(name.empty() ? fmt::format("{}", i + 1)
                                 : fmt::format("{} ({})", i + 1, in_quotes(name)));
  }
  return shorten(fmt::format("{}", fmt::join(names, ", ")), 300);
}

std::size_t find_column(const Table& table, const std::vector<std::size_t>& numeric,
                        const std::string& wanted) {
  const std::string name = lower(trim(wanted));
  // A whole name, then a number, then a name without its unit.
  for (int pass = 0; pass < 3; ++pass) {
    std::vector<std::size_t> found = numeric;
    std::erase_if(found, [&](std::size_t i) {
      const std::string own = lower(table.columns()[i].name);
      if (pass == 1) return parse_number(name) != static_cast<double>(i + 1);
      return pass == 0 ? own != name : !own.starts_with(name + ' ') && !own.starts_with(name + '(');
    });
    if (found.size() == 1) return found.front();
    if (found.empty()) continue;
    throw InputError(fmt::format("{} fits the columns {}; give --column a number",
                                 in_quotes(wanted), list_of(table, found)));
  }
  throw InputError(fmt::format("it has no column of numbers {}; --column takes {}",
                               in_quotes(wanted), list_of(table, numeric)));
}

std::vector<std::size_t> choose_levels(const Table& table, std::vector<std::size_t> choices) {
  const std::vector<Column>& columns = table.columns();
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
  narrow([](const Column& column) {
    return has_word(column, {"level", "envelope", "env", "adsr", "amplitude", "value"});
  });
  if (choices.size() == 1) return choices;
  throw InputError(
      fmt::format("the level could be in any of the columns {}; pick one with --column",
                  list_of(table, choices)));
}

}  // namespace

Selection select_columns(const Table& table, const std::optional<std::string>& wanted) {
  const std::vector<Column>& columns = table.columns();
  std::vector<std::size_t> numeric;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (!columns[i].preview.empty()) numeric.push_back(i);
  }
  Selection selection;
  if (wanted) selection.levels = {find_column(table, numeric, *wanted)};
  std::vector<std::size_t> choices;
  int best_rank = 0;
  for (const std::size_t i : numeric) {
    if (wanted && i == selection.levels.front()) continue;
    const bool is_leading = choices.empty() && (i != numeric.back() || wanted);
    const int rank =
        numeric.size() > 1 || is_named_time(columns[i]) ? axis_rank(columns[i], is_leading) : 0;
    if (rank == 0) choices.push_back(i);
    if (rank <= best_rank) continue;
    best_rank = rank;
    selection.axis = i;
    selection.unit = unit_of(columns[i]);
    selection.is_named_time = is_named_time(columns[i]);
  }
  if (!wanted) selection.levels = choose_levels(table, std::move(choices));
  return selection;
}

}  // namespace adsr::csv
