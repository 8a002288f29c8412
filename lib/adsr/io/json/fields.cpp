#include "adsr/io/json/fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "adsr/core/number.h"
#include "adsr/core/text.h"

namespace adsr::json {
namespace {

// Names are so short that a call to compare them would be most of the time of reading a note.
bool is_same(std::string_view name, std::string_view text) {
  return name.size() == text.size() && std::ranges::mismatch(name, text).in1 == name.end();
}

std::size_t exact_index_of(std::string_view text, Names names) {
  const auto is_text = [text](std::string_view name) { return is_same(name, text); };
  return static_cast<std::size_t>(std::ranges::find_if(names, is_text) - names.begin());
}

std::size_t index_of(std::string_view text, Names names) {
  const std::size_t exact = exact_index_of(text, names);
  return exact < names.size() ? exact : exact_index_of(lower(trim(text)), names);
}

}  // namespace

bool is_ignored_key(std::string_view key) {
  return trim(key).starts_with('_') || is_name(key, "comment") || is_name(key, "$schema");
}

Fields::Fields(const Value& object, Names keys) : object_(object), keys_(keys) {
  if (object.type != Type::object) object.fail_expecting("an object");
  for (const Value& member : object.children) {
    const std::size_t index = index_of(member.key, keys);
    if (index == keys.size()) {
      if (is_ignored_key(member.key)) continue;
      member.fail_at_key("unknown key; " + suggest(member.key, keys));
    }
    if (members_.at(index) != nullptr) {
      member.fail_at_key(fmt::format("repeated key; \"{}\" is also at {}", keys[index],
                                     object.source->position(members_[index]->key_offset)));
    }
    members_[index] = &member;
    given_ |= std::uint64_t{1} << index;
  }
}

const Value* Fields::operator[](std::string_view key) const {
  for (std::uint64_t left = given_; left != 0; left &= left - 1) {
    const auto index = static_cast<std::size_t>(std::countr_zero(left));
    if (is_same(keys_[index], key)) return members_[index];
  }
  return nullptr;
}

const Value& Fields::required(std::string_view key) const {
  const Value* const member = (*this)[key];
  if (member == nullptr) object_.fail(fmt::format("the key \"{}\" is missing", key));
  return *member;
}

const Value* Fields::any_of(Names keys) const {
  for (const std::string_view key : keys) {
    if (const Value* const member = (*this)[key]) return member;
  }
  return nullptr;
}

const Value* Fields::any_from(std::size_t index) const {
  const std::uint64_t later = given_ >> index;
  return later == 0 ? nullptr : members_[index + static_cast<std::size_t>(std::countr_zero(later))];
}

void Fields::refuse_together(std::string_view one, std::string_view other) const {
  if ((*this)[other] == nullptr || (*this)[one] == nullptr) return;
  (*this)[other]->fail_at_key(fmt::format(R"(give "{}" or "{}", not both)", one, other));
}

double read_number(const Value& value) {
  if (value.type == Type::number) return value.number;
  const std::optional<double> number = parse_number(value.text);
  if (!number) value.fail_expecting("a number");
  return *number;
}

std::int64_t read_whole(const Value& value, std::int64_t low, std::int64_t high) {
  const double number = read_number(value);
  if (number != std::floor(number) || number < static_cast<double>(low) ||
      number > static_cast<double>(high)) {
    value.fail_expecting(fmt::format("a whole number from {} to {}", low, high));
  }
  return static_cast<std::int64_t>(number);
}

bool read_boolean(const Value& value) {
  if (value.type == Type::boolean) return value.number != 0;
  if (is_name(value.text, "true")) return true;
  if (!is_name(value.text, "false")) value.fail_expecting("true or false");
  return false;
}

std::string read_text(const Value& value) {
  if (value.type == Type::number) return fmt::format("{}", value.number);
  if (value.type != Type::string) value.fail_expecting("text");
  return value.text;
}

std::size_t read_choice(const Value& value, Names names) {
  const std::string text = read_text(value);
  const std::size_t index = index_of(text, names);
  if (index == names.size()) {
    value.fail(fmt::format("unknown name {}; {}", in_quotes(text), suggest(text, names)));
  }
  return index;
}

}  // namespace adsr::json
