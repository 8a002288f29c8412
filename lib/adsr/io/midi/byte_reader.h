#pragma once

#include <fmt/format.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "adsr/core/error.h"

namespace adsr {

/// Reads the fields of a MIDI file, and fails with the offset at which the bytes ran out.
class ByteReader {
 public:
  /// `name` is the file's, and `part` what these bytes are, as in "the track".
  ByteReader(std::string_view bytes, std::size_t offset, std::string_view name,
             std::string_view part)
      : bytes_(bytes), offset_(offset), name_(name), part_(part) {}

  [[nodiscard]] bool empty() const { return bytes_.empty(); }
  [[nodiscard]] std::size_t offset() const { return offset_; }

  [[nodiscard]] std::string_view rest() const { return bytes_; }

  /// A message with its place.
  [[nodiscard]] std::string at(std::size_t offset, std::string_view cause) const {
    return fmt::format("{}: byte {}: {}", name_, offset, cause);
  }

  [[noreturn]] void fail(std::size_t offset, std::string_view cause) const {
    throw InputError(at(offset, cause));
  }

  std::string_view take(std::size_t count) {
    require(count);
    const std::string_view taken = bytes_.substr(0, count);
    bytes_.remove_prefix(count);
    offset_ += count;
    return taken;
  }

  ByteReader take_part(std::size_t count, std::string_view part) {
    const std::size_t offset = offset_;
    return {take(count), offset, name_, part};
  }

  [[nodiscard]] std::uint8_t peek() const {
    require(1);
    return static_cast<std::uint8_t>(bytes_[0]);
  }

  /// Big-endian, of up to four bytes.
  std::uint32_t number(std::size_t size) {
    std::uint32_t value = 0;
    for (const char byte : take(size)) value = value << 8 | static_cast<std::uint8_t>(byte);
    return value;
  }

  /// Seven bits a byte, while the top bit is set.
  std::uint32_t variable_number() {
    std::uint32_t value = 0;
    for (int size = 0; size < 4; ++size) {
      const std::uint32_t byte = number(1);
      value = value << 7 | (byte & 0x7F);
      if (byte < 0x80) return value;
    }
    fail(offset_ - 4, "a variable-length number has more than four bytes");
  }

 private:
  void require(std::size_t count) const {
    if (count <= bytes_.size()) return;
    fail(offset_ + bytes_.size(), fmt::format("{} is cut off; what begins at byte {} needs {} more",
                                              part_, offset_, count - bytes_.size()));
  }

  std::string_view bytes_;
  std::size_t offset_;
  std::string_view name_;
  std::string_view part_;
};

}  // namespace adsr
