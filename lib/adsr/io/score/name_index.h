#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/json/value.h"

namespace adsr {

/// The names of a score's instruments, patterns or shared changes, numbered from 0 as they are
/// added. They are the same in any letter case.
class NameIndex {
 public:
  /// For messages: what one of them is called, and the score's key that lists them.
  NameIndex(std::string_view noun, std::string_view key) : noun_(noun), key_(key) {}

  /// False if the name is taken.
  bool add(std::string_view name);

  /// Adds the keys of an object, and returns their members. Throws InputError, as find() does.
  std::vector<const json::Value*> add_keys(const json::Value& object);

  /// From now on, any unknown name stands for this known one, which is in lower case.
  void fall_back_to(const std::string& name) { fallback_ = at(name); }

  [[nodiscard]] std::uint32_t find(const json::Value& name) const;

  /// For a name in lower case that is known to be there.
  [[nodiscard]] std::uint32_t at(const std::string& name) const { return indices_.at(name); }

 private:
  std::string_view noun_;
  std::string_view key_;
  std::map<std::string, std::uint32_t> indices_;
  std::vector<std::string> names_;  // As they were written.
  std::optional<std::uint32_t> fallback_;
};

}  // namespace adsr
