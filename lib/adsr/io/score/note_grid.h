// Finds the header and the rows of a table of notes.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/csv/notation.h"
#include "adsr/io/json/value.h"
#include "adsr/io/score/note_headings.h"

namespace adsr {

/// Its cells are views into the text, which must outlive it.
class NoteGrid {
 public:
  using Cells = std::vector<std::string_view>;

  NoteGrid(std::string_view text, const std::string& name);

  /// The header is the first line that names a start and a length, under any separator.
  bool find_header();

  /// Takes these headings, and passes over any that the text has.
  void give_header(std::span<const std::string> header);

  /// Takes the rows under the header. Throws InputError past the limit on notes.
  void take_rows();

  [[nodiscard]] const std::string& name() const { return source_.name(); }
  [[nodiscard]] const std::vector<NoteHeading>& headings() const { return headings_; }
  [[nodiscard]] const std::vector<std::string_view>& rows() const { return rows_; }
  [[nodiscard]] const csv::Notation& notation() const { return notation_; }

  /// As it is written.
  [[nodiscard]] std::string_view heading_text(std::size_t column) const { return names_[column]; }

  /// An empty value at a part of the text.
  [[nodiscard]] json::Value at(std::string_view part) const;

  /// "notes.csv: line 3, column 2".
  [[nodiscard]] std::string place_of(std::string_view part) const;
  [[nodiscard]] std::string place_of_heading(std::size_t column) const;

  /// A cell as the value of a note's key, with the heading's unit.
  [[nodiscard]] json::Value value_in(std::string_view cell, const NoteHeading& heading) const;

 private:
  bool find_header(NoteHeading::Sureness least);
  bool take_headings(NoteHeading::Sureness least);
  [[nodiscard]] bool any_time(const Cells& cells, bool (NoteHeading::*is_wanted)() const) const;
  bool settle_separator(std::string_view row);
  void take_row_of_units();
  [[nodiscard]] bool is_comment(std::string_view line) const;

  std::string_view text_;
  json::Text source_;
  std::string_view body_;
  csv::Notation notation_;
  Cells names_;
  bool is_header_given_ = false;
  std::vector<NoteHeading> headings_;
  std::vector<std::string_view> rows_;
};

}  // namespace adsr
