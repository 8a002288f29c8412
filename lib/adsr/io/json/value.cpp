#include "adsr/io/json/value.h"

#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/parallel.h"
#include "adsr/core/text.h"
#include "adsr/io/json/parser.h"

namespace adsr::json {
namespace {

std::string describe(const Value& value) {
  switch (value.type) {
    case Type::boolean: return value.number != 0 ? "true" : "false";
    case Type::number: return fmt::format("{}", value.number);
    case Type::string: return in_quotes(value.text);
    case Type::array: return "a list";
    case Type::object: return "an object";
    case Type::null: break;
  }
  return "null";
}

const LongArray* long_array_of(const Value& value) {
  if (value.type != Type::array) value.fail_expecting("a list");
  return value.source->long_array_at(value.offset);
}

}  // namespace

void Value::fail(std::string_view cause) const {
  throw PlacedError(fmt::format("{}: {}", source->place(offset), cause), source->locate(offset));
}

void Value::fail_at_key(std::string_view cause) const {
  throw PlacedError(fmt::format("{}: {}", source->place(key_offset), cause), place());
}

void Value::fail_expecting(std::string_view what) const {
  fail(fmt::format("expected {}, not {}", what, describe(*this)));
}

const Value* Value::find(std::string_view name) const {
  const auto found = std::ranges::find_if(
      children, [name](const Value& child) { return is_name(child.key, name); });
  return found == children.end() ? nullptr : &*found;
}

std::size_t Value::size() const {
  const LongArray* const array = long_array_of(*this);
  return array != nullptr ? array->size : children.size();
}

void Value::for_each(const std::function<void(const Value&)>& visit) const {
  const LongArray* const array = long_array_of(*this);
  std::ranges::for_each(children, visit);
  for (std::size_t slice = 0; array != nullptr && slice < array->slices.size(); ++slice) {
    parse_slice(*source, offset, slice, visit);
  }
}

void Value::for_each_in_parallel(
    const std::function<void(const Value&, std::size_t)>& visit) const {
  const LongArray* const array = long_array_of(*this);
  for (std::size_t i = 0; i < children.size(); ++i) visit(children[i], i);
  if (array == nullptr) return;
  parallel_for(array->slices.size(), [&](std::size_t slice) {
    std::size_t index = array->slices[slice].first_index;
    parse_slice(*source, offset, slice, [&](const Value& element) { visit(element, index++); });
  });
}

}  // namespace adsr::json
