#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string_view>

#include "adsr/io/json/value.h"

namespace adsr::json {

using Names = std::span<const std::string_view>;

/// `$schema`, `comment`, and keys that begin with `_`.
bool is_ignored_key(std::string_view key);

/// The members of an object whose keys are known. Any other key, or a repeated one, fails.
class Fields {
 public:
  /// `keys` are in lower case, and must outlive this.
  Fields(const Value& object, Names keys);

  /// Null if it is left out.
  [[nodiscard]] const Value* operator[](std::string_view key) const;

  /// Fails if it is left out.
  [[nodiscard]] const Value& required(std::string_view key) const;

  /// The first of `keys` that is there, or null.
  [[nodiscard]] const Value* any_of(Names keys) const;

  /// The same for the known keys from the one with this index on.
  [[nodiscard]] const Value* any_from(std::size_t index) const;

  /// Fails if both are there.
  void refuse_together(std::string_view one, std::string_view other) const;

  [[nodiscard]] const Value& object() const { return object_; }

 private:
  static constexpr std::size_t kMostKeys = 33;

  const Value& object_;
  Names keys_;
  std::array<const Value*, kMostKeys> members_{};
  std::uint64_t given_ = 0;  // A bit for each member that is there; most objects have few.
};

/// A number, or one in quotes.
double read_number(const Value& value);

/// A whole number from `low` to `high`, which are within 2^53.
std::int64_t read_whole(const Value& value, std::int64_t low, std::int64_t high);

bool read_boolean(const Value& value);

/// A string; a number is taken as its digits.
std::string read_text(const Value& value);

/// The index in `names` of a string, in any letter case.
std::size_t read_choice(const Value& value, Names names);

}  // namespace adsr::json
