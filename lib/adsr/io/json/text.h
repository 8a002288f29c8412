#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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

  /// For values that come from another kind of file. `locate` gives an offset's place.
  Text(std::string name, std::function<std::string(std::size_t)> locate)
      : name_(std::move(name)), locate_(std::move(locate)) {}

  /// What to add to the message of a syntax error.
  [[nodiscard]] const std::string& remark() const { return remark_; }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view view() const { return text_; }

  /// Whether every bracket was closed.
  [[nodiscard]] bool is_balanced() const { return is_balanced_; }

  /// Null unless a long array opens at `offset`.
  [[nodiscard]] const LongArray* long_array_at(std::size_t offset) const;

  /// "song.json:14:20: notes[3].start", for the key or value that begins at `offset`.
  [[nodiscard]] std::string place(std::size_t offset) const;

  /// "song.json:14:20".
  [[nodiscard]] std::string position(std::size_t offset) const;

 private:
  void scan();
  std::size_t blank_comment(std::size_t begin);
  [[nodiscard]] std::size_t string_end(std::size_t quote) const;
  [[nodiscard]] std::string path(std::size_t offset) const;

  std::string name_;
  std::string text_;
  std::string remark_;
  std::function<std::string(std::size_t)> locate_;
  std::map<std::size_t, LongArray> long_arrays_;
  bool is_balanced_ = false;
};

}  // namespace adsr::json
