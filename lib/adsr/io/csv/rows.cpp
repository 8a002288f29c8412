#include "adsr/io/csv/rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/csv/cells.h"
#include "adsr/io/csv/clock_time.h"
#include "adsr/io/csv/lines.h"

namespace adsr::csv {
namespace {

class RowReader {
 public:
  RowReader(const Table& table, const Selection& selection)
      : table_(table),
        axis_(selection.axis),
        levels_(selection.levels),
        lead_(axis_ && !table.notation.is_stamped ? *axis_ : levels_.front()),
        cells_(table.notation, selection.is_in_decibels),
        rows_{{}, std::vector<std::vector<float>>(levels_.size())} {}

  Rows read(Warnings& warnings) && {
    std::string_view rest = table_.body;
    for (std::string_view next = take_row(rest); !next.empty();) {
      load(std::exchange(next, take_row(rest)));
      if (table_.notation.is_stamped && fields_.size() == 2 && fields_[1].empty()) continue;
      const std::optional<double> lead = value_in(lead_);
      if (!lead && (lead_ == axis_ || !is_blank(lead_))) {
        if (footer_.empty()) footer_ = line_;
      } else if (next.empty() && footer_.empty() && first_blank_.empty() && is_cut()) {
        warnings.push_back(fmt::format("{}: ignored, since the file is cut off in this row: {}",
                                       line_of(table_.text, line_), in_quotes(line_)));
      } else if (std::ranges::all_of(levels_, [this](std::size_t i) { return is_blank(i); })) {
        pass_blank_row();
      } else {
        add_row(lead);
      }
    }
    if (!footer_.empty()) {
      warnings.push_back(fmt::format("{}: ignored from here on, since {} is not a row of numbers",
                                     line_of(table_.text, footer_), in_quotes(footer_)));
    }
    rows_.is_in_decibels = cells_.is_in_decibels();
    return std::move(rows_);
  }

 private:
  std::string_view take_row(std::string_view& rest) const {
    for (;;) {
      const std::string_view line = take_line(rest);
      if (line.empty() || (line != table_.header && !is_comment(line))) return line;
    }
  }

  void load(std::string_view line) { table_.notation.split(line_ = line, fields_); }

  [[nodiscard]] std::size_t count() const { return rows_.levels.front().size(); }

  [[nodiscard]] std::string_view field(std::size_t column) const {
    return column < fields_.size() ? fields_[column] : "";
  }

  [[nodiscard]] bool is_blank(std::size_t column) const { return trim(field(column)).empty(); }

  // A clock's is its time of day.
  [[nodiscard]] std::optional<double> value_in(std::size_t column) const {
    if (!table_.columns[column].is_clock) return table_.notation.number(field(column));
    const std::optional<ClockTime> time = clock_time(field(column));
    return time ? std::optional(time->seconds) : std::nullopt;
  }

  // Whether the line stops before a field that is read, or within one.
  [[nodiscard]] bool is_cut() const {
    const std::size_t last = fields_.size() - 1;
    if (last > std::max(axis_.value_or(0), levels_.back())) return false;
    if (fields_.size() < table_.width()) return true;
    const std::optional<double> value = value_in(last);
    if (!value) return !is_blank(last) && table_.notation.number(std::string(field(last)) + '0');
    return last == axis_ && !table_.columns[last].is_clock && count() > 0 &&
           *value < rows_.times.back();
  }

  [[noreturn]] void refuse(std::string_view line, std::size_t column) {
    load(line);
    throw InputError(fmt::format("{}, column {}: {}", line_of(table_.text, line), column + 1,
                                 table_.columns[column].is_clock && !is_blank(column)
                                     ? in_quotes(field(column)) + " is not a time of day"
                                     : fault_of(field(column), table_.notation)));
  }

  void pass_blank_row() {
    if (first_blank_.empty() && count() > 0) first_blank_ = line_;
    // A clock counts from the first row, whichever column is read.
    if (const auto time = axis_ ? clock_time(field(*axis_)) : std::nullopt)
      stopwatch_.elapsed(*time);
  }

  void add_time(std::size_t axis, std::optional<double> time) {
    if (table_.columns[axis].is_clock) {
      const std::optional<ClockTime> shown = clock_time(field(axis));
      time = shown ? std::optional(stopwatch_.elapsed(*shown)) : std::nullopt;
    }
    if (!time || !is_within_limit(*time)) refuse(line_, axis);
    if (!rows_.times.empty() && *time < rows_.times.back()) {
      throw InputError(fmt::format(
          "{}: time goes back from {} to {}; the file must hold one voice, in order of time",
          line_of(table_.text, line_), rows_.times.back(), *time));
    }
    rows_.times.push_back(*time);
  }

  void add_row(std::optional<double> lead) {
    constexpr std::size_t kRowsOfSettings = 100;  // Some instruments put theirs beside the first.
    if (!footer_.empty()) refuse(footer_, lead_);
    if (!first_blank_.empty()) refuse(first_blank_, levels_.front());
    const std::size_t usual = table_.columns.size();
    if (table_.notation.separator == ',' && fields_.size() > usual && count() >= kRowsOfSettings &&
        table_.notation.number(fields_[usual])) {
      throw InputError(fmt::format("{}: it has {} fields, where other rows have {}",
                                   line_of(table_.text, line_), fields_.size(), usual));
    }
    if (axis_) add_time(*axis_, lead_ == axis_ ? lead : value_in(*axis_));
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      const std::optional<float> level = cells_.read(field(levels_[i]));
      if (!level) refuse(line_, levels_[i]);
      rows_.levels[i].push_back(*level);
    }
  }

  const Table& table_;
  std::optional<std::size_t> axis_;
  std::vector<std::size_t> levels_;
  std::size_t lead_;  // The column that tells a row from a line of text.
  LevelCells cells_;
  Stopwatch stopwatch_;
  Rows rows_;
  std::string_view line_;
  std::vector<std::string_view> fields_;
  // Since the last row: the first line of text, and the first without a level. Either is a fault
  // once another row follows.
  std::string_view footer_;
  std::string_view first_blank_;
};

}  // namespace

Rows read_rows(const Table& table, const Selection& selection, Warnings& warnings) {
  return RowReader(table, selection).read(warnings);
}

}  // namespace adsr::csv
