#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "adsr/core/place.h"

namespace adsr::json {

/// An array so long that it is parsed a slice at a time, and only when it is read.
struct LongArray {
  struct Slice {
    std::size_t offset;  ///< After the `[`, or after a comma.
    std::size_t first_index;
  };

  std::size_t close = 0;  ///< The offset of its `]`.
  std::size_t size = 0;
  std::vector<Slice> slices;
};

/// The text of a JSON file, made strict: comments and trailing commas become spaces, so that
/// offsets still hold. It turns offsets into places for messages.
class Text {
 public:
  /// `text` is UTF-8. Throws InputError past the limit on nesting.
  Text(std::string name, std::string text, std::string remark = {});

  /// For values from another kind of file, whose `text` must outlive this. `position` words an
  /// offset's place for a message.
  Text(std::string name, std::string_view text, std::function<std::string(std::size_t)> position)
      : name_(std::move(name)), view_(text), position_(std::move(position)) {}

  /// What to add to the message of a syntax error.
  [[nodiscard]] const std::string& remark() const { return remark_; }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view view() const { return view_; }

  /// Whether every bracket was closed.
  [[nodiscard]] bool is_balanced() const { return is_balanced_; }

  /// Null unless a long array opens at `offset`.
  [[nodiscard]] const LongArray* long_array_at(std::size_t offset) const;

  /// The first call takes a pass over the text, and later ones are quick. Any thread may call it.
  [[nodiscard]] Place locate(std::size_t offset) const;

  /// "song.json:14:20: notes[3].start", for the key or value that begins at `offset`.
  [[nodiscard]] std::string place(std::size_t offset) const;

  /// "song.json:14:20".
  [[nodiscard]] std::string position(std::size_t offset) const;

  /// Throws PlacedError, with position() before the cause.
  [[noreturn]] void fail_at(std::size_t offset, std::string_view cause) const;

 private:
  struct LineAndColumn {
    std::size_t line = 1;
    std::size_t column = 1;
  };

  [[nodiscard]] LineAndColumn advance(LineAndColumn from, std::size_t begin, std::size_t end) const;
  void scan();
  std::size_t blank_comment(std::size_t begin);
  [[nodiscard]] std::size_t string_end(std::size_t quote) const;
  [[nodiscard]] std::string path(std::size_t offset) const;

  std::string name_;
  std::string text_;
  std::string_view view_ = text_;
  std::string remark_;
  std::function<std::string(std::size_t)> position_;
  mutable std::once_flag is_indexed_;
  mutable std::vector<LineAndColumn> index_;  // At even steps through the text.
  std::map<std::size_t, LongArray> long_arrays_;
  bool is_balanced_ = false;
};

}  // namespace adsr::json
