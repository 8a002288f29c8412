#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/json/text.h"

namespace adsr::json {

enum class Type : std::uint8_t { null, boolean, number, string, array, object };

/// A JSON value that knows its place. Its Text must outlive it.
struct Value {
  const Text* source = nullptr;
  std::size_t offset = 0;
  std::size_t key_offset = 0;
  Type type = Type::null;
  double number = 0;  ///< Also a boolean, as 0 or 1.
  std::string key;    ///< In its parent object.
  std::string text;
  std::vector<Value> children;  ///< Empty for a long array: read arrays through for_each.

  /// Where its key begins, or without one, the value itself.
  [[nodiscard]] Place place() const { return source->locate(key_offset); }

  /// Throws InputError with this value's place.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail_at_key(std::string_view cause) const;

  /// Fails with "expected `what`, not ...".
  [[noreturn]] void fail_expecting(std::string_view what) const;

  /// An object's member in any letter case, or null. `name` is in lower case.
  [[nodiscard]] const Value* find(std::string_view name) const;

  /// These three fail unless the value is an array.
  [[nodiscard]] std::size_t size() const;
  void for_each(const std::function<void(const Value&)>& visit) const;

  /// The same, but on several threads and in any order; `visit` is also given the index.
  void for_each_in_parallel(const std::function<void(const Value&, std::size_t)>& visit) const;
};

}  // namespace adsr::json
