#include "adsr/io/score/note_grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/io/csv/lines.h"

namespace adsr {
namespace {

constexpr std::array kSeparators{';', '\t', '|', ',', ' '};

// One number, which may be a fraction or have a unit.
bool looks_like_time(std::string_view cell) {
  cell = trim(cell);
  return cell.find_first_of("0123456789+-.") == 0 && cell.find_first_of(";\t|") == kNowhere &&
         cell.find_first_of("0123456789", cell.find(' ')) == kNowhere;
}

}  // namespace

NoteGrid::NoteGrid(std::string_view text, const std::string& name)
    : text_(text),
      source_(name, text, [this](std::size_t offset) { return place_of(text_.substr(offset)); }) {}

// Returns whether they name a start and a length, at least so surely.
bool NoteGrid::take_headings(NoteHeading::Sureness least) {
  headings_.clear();
  std::ranges::transform(names_, std::back_inserter(headings_), read_heading);
  // For music21, the offset is where a note begins.
  const auto offset = std::ranges::find(headings_, "offset", &NoteHeading::name);
  if (offset != headings_.end() && std::ranges::none_of(headings_, &NoteHeading::is_start)) {
    offset->key = "start";
    offset->sureness = NoteHeading::Sureness::other_program;
  }
  const auto has = [&](bool (NoteHeading::*is_wanted)() const) {
    return std::ranges::any_of(headings_, [&](const NoteHeading& each) {
      return (each.*is_wanted)() && each.sureness <= least;
    });
  };
  return has(&NoteHeading::is_start) && has(&NoteHeading::is_length);
}

// Other programs' names are common words, which a title above our own header may have too.
bool NoteGrid::find_header() {
  return find_header(NoteHeading::Sureness::own) || find_header(NoteHeading::Sureness::vague);
}

bool NoteGrid::find_header(NoteHeading::Sureness least) {
  constexpr std::size_t kLongestHeader = 1 << 16;
  body_ = text_;
  for (std::size_t lines = 0; lines < csv::kMostTitles && !body_.empty(); ++lines) {
    const std::string_view line = csv::take_line(body_);
    if (line.size() > kLongestHeader) return false;
    if (line.find('{') != kNowhere) continue;  // JSON, under some other text.
    for (const char separator : kSeparators) {
      (notation_ = {separator}).split(csv::without_comment_mark(line), names_);
      if (take_headings(least)) return true;
    }
  }
  return false;
}

void NoteGrid::give_header(std::span<const std::string> header) {
  is_header_given_ = true;
  names_.assign(header.begin(), header.end());
  if (!take_headings(NoteHeading::Sureness::vague))
    throw InputError(name() + R"(: --header must name "start", and "duration" or "end")");
  notation_ = {kSeparators.front()};
  const auto skip_until = [this](const auto& is_row) {
    std::string_view rest = body_ = text_;
    for (std::size_t lines = 0; lines < csv::kMostTitles && !rest.empty(); ++lines, body_ = rest) {
      if (is_row(csv::take_line(rest))) return;
    }
    throw InputError(name() + ": no row has times in the columns that --header names for them");
  };
  skip_until(
      [this](std::string_view line) { return !csv::is_comment(line) && settle_separator(line); });
  // A row with one faulty time is no title, and must be refused.
  skip_until([this](std::string_view line) {
    Cells cells;
    notation_.split(line, cells);
    return !csv::is_comment(line) && cells.size() >= 2 && any_time(cells, &NoteHeading::is_time);
  });
}

bool NoteGrid::any_time(const Cells& cells, bool (NoteHeading::*is_wanted)() const) const {
  for (std::size_t i = 0; i < std::min(cells.size(), headings_.size()); ++i) {
    if ((headings_[i].*is_wanted)() && looks_like_time(cells[i])) return true;
  }
  return false;
}

// A header in a comment may have another separator than the rows. Returns whether the row has its
// times under any.
bool NoteGrid::settle_separator(std::string_view row) {
  const auto suits = [&](char separator) {
    Cells cells;
    csv::Notation{separator}.split(row, cells);
    return any_time(cells, &NoteHeading::is_start) && any_time(cells, &NoteHeading::is_length);
  };
  if (suits(notation_.separator)) return true;
  const auto* const other = std::ranges::find_if(kSeparators, suits);
  if (other != kSeparators.end()) notation_.separator = *other;
  return other != kSeparators.end();
}

// A row without digits under the header, in which each time has a unit or a dash.
void NoteGrid::take_row_of_units() {
  std::string_view rest = body_;
  const std::string_view row = csv::take_line(rest);
  if (row.find_first_of("0123456789") != kNowhere || csv::is_comment(row)) return;
  Cells cells;
  notation_.split(row, cells);
  std::vector<NoteHeading> with_units = headings_;
  for (std::size_t i = 0; i < std::min(cells.size(), headings_.size()); ++i) {
    NoteHeading& heading = with_units[i];
    const std::string_view cell = trim(cells[i]);
    const NoteHeading unit = read_heading(fmt::format("x {}", cell));
    if (unit.unit.empty() && !unit.times) {
      if (heading.is_time() && !cell.empty() && cell != "-") return;
      continue;
    }
    heading.unit = unit.unit;
    heading.times = unit.times;
    if (heading.key == "pitch" && unit.unit == "hz") heading.key = "frequency";
  }
  headings_ = std::move(with_units);
  body_ = rest;
}

// A first column of text may well begin with a comment's mark.
bool NoteGrid::is_comment(std::string_view line) const {
  if (line.starts_with("\\\t")) return true;  // Audacity's frequencies of the label above.
  if (!csv::is_comment(line)) return false;
  Cells cells;
  notation_.split(line, cells);
  return !headings_.front().key.empty() || cells.size() < headings_.size();
}

void NoteGrid::take_rows() {
  take_row_of_units();
  for (std::string_view line; !(line = csv::take_line(body_)).empty();) {
    if (!is_comment(line)) rows_.push_back(line);
    if (rows_.size() > limits::kNotes)
      at(line).fail(fmt::format("the notes exceed the limit of {}", limits::kNotes));
  }
  if (!rows_.empty()) settle_separator(rows_.front());
  const bool counts_milliseconds = std::ranges::count(headings_, "ms", &NoteHeading::unit) > 0;
  notation_.decimal_mark = csv::tell_decimal_mark(rows_, notation_.separator, counts_milliseconds);
}

json::Value NoteGrid::at(std::string_view part) const {
  json::Value value;
  value.source = &source_;
  value.offset = value.key_offset = static_cast<std::size_t>(part.data() - text_.data());
  value.type = json::Type::object;
  return value;
}

std::string NoteGrid::place_of(std::string_view part) const {
  const auto offset = static_cast<std::size_t>(part.data() - text_.data());
  const std::size_t line_begin = offset == 0 ? 0 : text_.find_last_of("\r\n", offset - 1) + 1;
  Cells before;
  notation_.split(text_.substr(line_begin, offset - line_begin), before);
  return fmt::format("{}: {}, column {}", name(), csv::line_of(text_, part), before.size());
}

std::string NoteGrid::place_of_heading(std::size_t column) const {
  return fmt::format("{}: {}, column {}", name(),
                     is_header_given_ ? "--header" : csv::line_of(text_, names_[column]),
                     column + 1);
}

json::Value NoteGrid::value_in(std::string_view cell, const NoteHeading& heading) const {
  json::Value value = at(cell);
  value.type = json::Type::string;
  value.key = heading.key;
  value.text = trim(cell);
  if (heading.key == "instrument") {
    for (std::size_t i = 0; (i = value.text.find("\"\"", i)) != kNowhere; ++i)
      value.text.erase(i, 1);
    return value;
  }
  // A unit is left to the reader of quantities, which knows those of its key.
  const bool has_unit = csv::has_time_unit(cell) || csv::shows_decibels(cell) ||
                        value.text.ends_with('v') || value.text.ends_with('V');
  const std::optional<double> number = has_unit ? std::nullopt : notation_.number(cell);
  if (!number || !std::isfinite(*number)) {
    if (notation_.decimal_mark == ',' || notation_.separator != ',')
      std::ranges::replace(value.text, ',', '.');
    const bool is_plain_fraction = value.text.find('/') != kNowhere &&
                                   value.text.find_first_not_of("0123456789./ ") == kNowhere;
    if (is_plain_fraction) value.text += heading.unit;
  } else if (heading.unit.empty()) {
    value.type = json::Type::number;
    value.number = *number;
  } else {
    value.text = fmt::format("{} {}", *number, heading.unit);
  }
  return value;
}

}  // namespace adsr
