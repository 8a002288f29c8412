#include "adsr/io/score/note_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "adsr/core/number.h"
#include "adsr/core/parallel.h"
#include "adsr/core/text.h"
#include "adsr/io/score/builtin_presets.h"
#include "adsr/io/score/json_numbers.h"
#include "adsr/io/score/note_columns.h"
#include "adsr/io/score/score_reader.h"

namespace adsr {
namespace {

using Cells = NoteGrid::Cells;
using json::Value;

// What is played, but perhaps not as it was meant.
enum class Doubt : std::uint8_t {
  no_pitch,
  unknown_instrument,
  unnamed_cell,
  octave_or_flat,
  flat
};

// For a time, a pitch or a level, the number that two columns must agree on.
double measure_of(const Value& value, const Value& note) {
  if (value.key == "pitch") return read_pitch(value).key;
  if (value.key == "frequency")
    return Pitch::from_hertz(read_quantity(value, quantity::kFrequency)).key;
  const Value* const start = value.key == "duration" ? note.find("start") : nullptr;
  return read_quantity(value, quantity::kNoteTime) +
         (start != nullptr ? read_quantity(*start, quantity::kNoteTime) : 0);
}

class NoteTable {
 public:
  NoteTable(const NoteGrid& grid, std::vector<PlayedColumn> columns, const TableOptions& options,
            bool is_instrument_replaced)
      : grid_(grid),
        columns_(std::move(columns)),
        rows_(grid.rows()),
        is_header_given_(!options.header.empty()),
        is_instrument_replaced_(is_instrument_replaced) {
    std::erase_if(rows_, [this](std::string_view row) { return is_rest(row); });
  }

  Score read(PresetReader& presets, Warnings& warnings) {
    const auto visit_rows = [&](const NoteVisitor& visit) {
      constexpr std::size_t kSlice = 1024;
      parallel_for((rows_.size() + kSlice - 1) / kSlice, [&](std::size_t slice) {
        Cells cells;
        for (std::size_t i = slice * kSlice; i < std::min(rows_.size(), (slice + 1) * kSlice); ++i)
          visit(note_in(rows_[i], cells), i);
      });
    };
    Score score = read_bare_notes(rows_.size(), visit_rows, presets);
    add_warnings(warnings);
    return score;
  }

 private:
  [[nodiscard]] bool is_rest(std::string_view row) const {
    if (row.find("est") == std::string_view::npos && row.find("EST") == std::string_view::npos)
      return false;
    Cells cells;
    grid_.notation().split(row, cells);
    for (std::size_t i = 0; i < std::min(cells.size(), grid_.headings().size()); ++i) {
      const NoteHeading& heading = grid_.headings()[i];
      const bool is_played = std::ranges::count(columns_, i, &PlayedColumn::index) > 0;
      if (heading.is_pitch() && is_played && is_name(cells[i], "rest")) return true;
    }
    return false;
  }

  // Keeps the first in the text, whichever thread finds it.
  void doubt(Doubt kind, std::string_view part) {
    const std::scoped_lock lock(doubts_mutex_);
    std::string_view& first = doubts_.try_emplace(kind, part).first->second;
    if (part.data() < first.data()) first = part;
  }

  void add_warnings(Warnings& warnings) const {
    for (const auto& [kind, part] : doubts_) {
      const std::string text = in_quotes(trim(part));
      std::string cause;
      if (kind == Doubt::no_pitch)
        cause =
            R"(this note has no pitch, so it is A4, like any other without one; for silence, write "rest")";
      if (kind == Doubt::unknown_instrument)
        cause =
            text +
            R"( is no built-in preset, so it plays "default", like any other such name; --preset chooses another sound)";
      if (kind == Doubt::unnamed_cell)
        cause = text + " is past the columns of --header, so it is not played";
      if (kind == Doubt::octave_or_flat && doubts_.contains(Doubt::flat))
        cause = text +
                " is read as octave -1, although other names have a hyphen for a flat; for a flat "
                "in octave 1, write b, as in Bb1";
      if (!cause.empty()) warnings.push_back(fmt::format("{}: {}", grid_.place_of(part), cause));
    }
  }

  static void make_seconds(Value& time, const PlayedColumn& column) {
    if (column.seconds_each == Precise(1) && column.origin == 0) return;
    const WrittenTime written = time.type == json::Type::number
                                    ? WrittenTime{time.number}
                                    : at_place(time, [&] { return parse_time(time.text); });
    if (written.unit != WrittenTime::Unit::none) return;
    time.type = json::Type::number;
    time.number = (column.seconds_each * (written.amount - column.origin).rounded()).rounded();
  }

  void choose_preset(Value& name, std::string_view cell) {
    if (find_builtin(name.text) != nullptr || is_instrument_replaced_) return;
    const double program = parse_number(name.text).value_or(-1);
    if (program >= 0 && program < kPrograms && program == std::floor(program)) {
      name.text = preset_for_program(static_cast<int>(program));
      return;
    }
    // Other programs' names have capitals or digits, or are this instrument, which is no slip for
    // brass.
    const bool may_be_ours =
        name.text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-") == std::string::npos &&
        name.text != "bass";
    if (const auto meant = close_name(name.text, builtin_names()); meant && may_be_ours) {
      name.fail(fmt::format(
          R"(unknown instrument {}; did you mean "{}"? With --preset, the names do not matter)",
          in_quotes(name.text), *meant));
    }
    name.text = "default";
    doubt(Doubt::unknown_instrument, cell);
  }

  [[nodiscard]] Value value_in(std::string_view cell, const PlayedColumn& column) {
    Value value = grid_.value_in(cell, column.heading);
    if (column.heading.is_time()) make_seconds(value, column);
    if (value.key == "instrument") choose_preset(value, cell);
    if (value.key == "pitch" && value.type == json::Type::string && value.text.find('-') == 1)
      doubt(value.text.substr(1) == "-1" ? Doubt::octave_or_flat : Doubt::flat, cell);
    return value;
  }

  // Tables round their numbers, and a measured frequency lies between two keys.
  static void require_agreement(const Value& first, const Value& second, const Value& note,
                                const NoteHeading& heading) {
    constexpr double kSeconds = 0.015;
    constexpr double kSemitones = 0.75;
    const bool agree = heading.is_time() || heading.is_pitch()
                           ? std::abs(measure_of(first, note) - measure_of(second, note)) <=
                                 (heading.is_time() ? kSeconds : kSemitones)
                           : first.text == second.text;
    if (agree) return;
    second.fail(
        fmt::format("this {} disagrees with the {} in an earlier column; to skip one of them, "
                    "name it _ in --header",
                    second.key, first.key));
  }

  [[nodiscard]] Value note_in(std::string_view row, Cells& cells) {
    grid_.notation().split(row, cells);
    // The last column of Basic Pitch has any number of cells.
    const bool may_go_on = grid_.headings().back().name == "pitch_bend";
    for (std::size_t i = grid_.headings().size(); i < cells.size() && !may_go_on; ++i) {
      if (trim(cells[i]).empty()) continue;
      if (!is_header_given_) grid_.at(cells[i]).fail(in_quotes(cells[i]) + " is under no heading");
      doubt(Doubt::unnamed_cell, cells[i]);
    }
    Value note = grid_.at(row);
    const auto is_filled = [&cells](const PlayedColumn& column) {
      return column.index < cells.size() && !trim(cells[column.index]).empty();
    };
    std::vector<std::pair<const PlayedColumn*, const PlayedColumn*>> twins;
    bool lacks_pitch = false;
    for (const PlayedColumn& column : columns_) {
      const auto first = std::ranges::find_if(columns_, [&](const PlayedColumn& other) {
        return other.heading.rivals(column.heading) && is_filled(other);
      });
      lacks_pitch |= first == columns_.end() && column.heading.is_pitch();
      if (!is_filled(column)) continue;
      if (&*first == &column) {
        note.children.push_back(value_in(cells[column.index], column));
      } else {
        twins.emplace_back(&*first, &column);
      }
    }
    if (lacks_pitch) doubt(Doubt::no_pitch, row);
    for (const auto& [first, second] : twins) {
      require_agreement(value_in(cells[first->index], *first),
                        value_in(cells[second->index], *second), note, first->heading);
    }
    return note;
  }

  const NoteGrid& grid_;
  std::vector<PlayedColumn> columns_;
  std::vector<std::string_view> rows_;  // Without the rests.
  bool is_header_given_;
  bool is_instrument_replaced_;
  std::mutex doubts_mutex_;
  std::map<Doubt, std::string_view> doubts_;
};

}  // namespace

std::optional<Score> read_note_table(std::string_view text, const std::string& name,
                                     const TableOptions& options, PresetReader& presets,
                                     Warnings& warnings, Warnings& advice) {
  NoteGrid grid(text, name);
  if (!options.header.empty()) {
    grid.give_header(options.header);
  } else if (!grid.find_header()) {
    return std::nullopt;
  }
  grid.take_rows();
  return NoteTable(grid, choose_columns(grid, options, warnings, advice), options,
                   presets.are_replaced())
      .read(presets, warnings);
}

}  // namespace adsr
