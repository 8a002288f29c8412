#include "adsr/io/score/note_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "adsr/core/limits.h"
#include "adsr/core/parallel.h"
#include "adsr/core/text.h"
#include "adsr/io/csv/lines.h"
#include "adsr/io/csv/notation.h"
#include "adsr/io/json/fields.h"
#include "adsr/io/score/score_reader.h"

namespace adsr {
namespace {

using Cells = std::vector<std::string_view>;

constexpr std::array<std::string_view, 9> kKeys{
    "start", "duration", "end", "pitch", "frequency", "velocity", "gain", "pan", "instrument"};
// The last column of Basic Pitch, which has any number of cells.
constexpr std::string_view kBendCells = "pitch_bend";

constexpr std::array<std::string_view, 7> kUnits{"s", "sec", "seconds", "ms", "beats", "hz", "db"};

struct Heading {
  std::string key;   // Empty for a column that is passed over.
  std::string unit;  // For its plain numbers; may be empty.
};

// "Start (ms)", "start_time_s".
Heading heading_of(std::string_view cell) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> kOtherNames{
      {{"start_time", "start"},
       {"onset", "start"},
       {"time", "start"},
       {"end_time", "end"},
       {"offset", "end"},
       {"pitch_midi", "pitch"},
       {"midi", "pitch"},
       {"note", "pitch"},
       {"unnamed:_0", ""}}};
  if (json::is_ignored_key(cell)) return {};
  std::string name = lower(trim(cell));
  if (name.ends_with(')') || name.ends_with(']')) name.pop_back();
  std::ranges::replace_if(
      name, [](char letter) { return letter == ' ' || letter == '(' || letter == '['; }, '_');
  Heading heading{name, ""};
  for (const std::string_view unit : kUnits) {
    if (!name.ends_with(fmt::format("_{}", unit))) continue;
    heading = {name.substr(0, name.find_last_not_of('_', name.size() - unit.size() - 1) + 1),
               std::string(unit)};
  }
  for (const auto& [other, key] : kOtherNames) {
    if (heading.key == other) heading.key = key;
  }
  if (heading.key == "pitch" && heading.unit == "hz") heading.key = "frequency";
  return heading;
}

class NoteTable {
 public:
  NoteTable(std::string_view text, const std::string& name)
      : text_(text), source_(name, text, [this](std::size_t offset) { return place_of(offset); }) {}

  // The header is the first line that names a start and a length, under any separator.
  bool find_header() {
    constexpr std::size_t kLongestHeader = 1 << 16;
    std::string_view rest = text_;
    for (std::size_t lines = 0; lines < csv::kMostTitles && !rest.empty(); ++lines) {
      const std::string_view line = csv::take_line(rest);
      if (line.size() > kLongestHeader) return false;
      if (line.find('{') != std::string_view::npos) continue;  // JSON, under some other text.
      for (const char separator : {';', '\t', '|', ',', ' '}) {
        (notation_ = {separator}).split(csv::without_comment_mark(line), names_);
        headings_.clear();
        std::ranges::transform(names_, std::back_inserter(headings_), heading_of);
        const auto has = [this](std::string_view key) {
          return std::ranges::count(headings_, key, &Heading::key) > 0;
        };
        body_ = rest;
        if (has("start") && (has("duration") || has("end"))) return true;
      }
    }
    return false;
  }

  Score read(PresetReader& presets, Warnings& warnings) {
    check_headings(warnings);
    take_row_of_units();
    std::vector<std::string_view> rows;
    for (std::string_view line; !(line = csv::take_line(body_)).empty();) {
      if (!is_comment(line)) rows.push_back(line);
      if (rows.size() > limits::kNotes)
        at(line).fail(fmt::format("the notes pass the limit of {}", limits::kNotes));
    }
    const bool counts_milliseconds = std::ranges::count(headings_, "ms", &Heading::unit) > 0;
    notation_.decimal_mark = csv::tell_decimal_mark(rows, notation_.separator, counts_milliseconds);
    const auto visit_rows = [&](const NoteVisitor& visit) {
      constexpr std::size_t kSlice = 1024;
      parallel_for((rows.size() + kSlice - 1) / kSlice, [&](std::size_t slice) {
        Cells cells;
        for (std::size_t i = slice * kSlice; i < std::min(rows.size(), (slice + 1) * kSlice); ++i) {
          visit(note_in(rows[i], cells), i);
        }
      });
    };
    return read_bare_notes(rows.size(), visit_rows, presets);
  }

 private:
  [[nodiscard]] json::Value at(std::string_view part, json::Type type = json::Type::object) const {
    json::Value value;
    value.source = &source_;
    value.offset = value.key_offset = static_cast<std::size_t>(part.data() - text_.data());
    value.type = type;
    return value;
  }

  // "notes.csv: line 3, column 2".
  [[nodiscard]] std::string place_of(std::size_t offset) const {
    const std::size_t line_begin = offset == 0 ? 0 : text_.find_last_of("\r\n", offset - 1) + 1;
    Cells before;
    notation_.split(text_.substr(line_begin, offset - line_begin), before);
    return fmt::format("{}: {}, column {}", source_.name(),
                       csv::line_of(text_, text_.substr(offset)), before.size());
  }

  void check_headings(Warnings& warnings) {
    has_bend_cells_ = headings_.back().key == kBendCells;
    if (has_bend_cells_) {
      headings_.pop_back();
      warnings.push_back(
          fmt::format("{}: the column {} is not played", source_.name(), kBendCells));
    }
    for (std::size_t i = 0; i < headings_.size(); ++i) {
      std::string& key = headings_[i].key;
      if (key.empty() || std::ranges::count(kKeys, key) > 0) continue;
      const std::string cause = fmt::format("unknown heading {}", in_quotes(names_[i]));
      if (close_name(key, kKeys))
        at(names_[i]).fail(fmt::format("{}; {}", cause, suggest(key, kKeys)));
      warnings.push_back(fmt::format("{}: {}, so its column is not played",
                                     place_of(at(names_[i]).offset), cause));
      key.clear();
    }
  }

  // A row without digits under the header, in which each time has a unit or a dash.
  void take_row_of_units() {
    std::string_view rest = body_;
    const std::string_view row = csv::take_line(rest);
    if (row.find_first_of("0123456789") != std::string_view::npos || csv::is_comment(row)) return;
    Cells cells;
    notation_.split(row, cells);
    std::vector<Heading> with_units = headings_;
    for (std::size_t i = 0; i < std::min(cells.size(), headings_.size()); ++i) {
      Heading& heading = with_units[i];
      const std::string unit = heading_of(fmt::format("x {}", trim(cells[i]))).unit;
      const bool is_time =
          heading.key == "start" || heading.key == "duration" || heading.key == "end";
      if (is_time && unit.empty() && !trim(cells[i]).empty() && trim(cells[i]) != "-") return;
      if (!unit.empty()) heading = heading_of(fmt::format("{} {}", heading.key, unit));
    }
    headings_ = std::move(with_units);
    body_ = rest;
  }

  // A first column of text may well begin with a comment's mark.
  [[nodiscard]] bool is_comment(std::string_view line) const {
    if (!csv::is_comment(line)) return false;
    Cells cells;
    notation_.split(line, cells);
    return !headings_.front().key.empty() || cells.size() < headings_.size();
  }

  [[nodiscard]] json::Value value_in(std::string_view cell, const Heading& heading) const {
    json::Value value = at(cell, json::Type::string);
    value.key = heading.key;
    value.text = trim(cell);
    if (heading.key == "instrument") {
      for (std::size_t i = 0; (i = value.text.find("\"\"", i)) != std::string::npos; ++i)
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
      const bool is_plain_fraction =
          value.text.find('/') != std::string::npos &&
          value.text.find_first_not_of("0123456789./ ") == std::string::npos;
      if (is_plain_fraction) value.text += heading.unit;
    } else if (heading.unit.empty()) {
      value.type = json::Type::number;
      value.number = *number;
    } else {
      value.text = fmt::format("{} {}", *number, heading.unit);
    }
    return value;
  }

  [[nodiscard]] json::Value note_in(std::string_view row, Cells& cells) const {
    notation_.split(row, cells);
    json::Value note = at(row);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (trim(cells[i]).empty()) continue;
      if (i >= headings_.size()) {
        if (!has_bend_cells_)
          at(cells[i]).fail(fmt::format("{} is under no heading", in_quotes(cells[i])));
      } else if (!headings_[i].key.empty()) {
        note.children.push_back(value_in(cells[i], headings_[i]));
      }
    }
    return note;
  }

  std::string_view text_;
  json::Text source_;
  std::string_view body_;
  csv::Notation notation_;
  Cells names_;
  std::vector<Heading> headings_;
  bool has_bend_cells_ = false;
};

}  // namespace

std::optional<Score> read_note_table(std::string_view text, const std::string& name,
                                     PresetReader& presets, Warnings& warnings) {
  NoteTable table(text, name);
  if (!table.find_header()) return std::nullopt;
  return table.read(presets, warnings);
}

}  // namespace adsr
