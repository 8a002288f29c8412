#include "adsr/io/score/json_numbers.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "adsr/io/json/fields.h"

namespace adsr {

double read_quantity(const json::Value& value, const Quantity& quantity, const Tempo& tempo) {
  if (value.type == json::Type::string) {
    return at_place(value, [&] { return parse_quantity(value.text, quantity, tempo); });
  }
  const double number = json::read_number(value);
  return at_place(value, [&] { return check_bounds(number, quantity); });
}

bool is_range(const json::Value& object) {
  return std::ranges::any_of(
      kRangeNames, [&object](std::string_view name) { return object.find(name) != nullptr; });
}

Parameter read_parameter(const json::Value& value, const Quantity& quantity, const Tempo& tempo) {
  if (value.type != json::Type::object) return read_quantity(value, quantity, tempo);
  const json::Fields fields(value, kRangeNames);
  fields.refuse_together("velocity", "key");
  fields.refuse_together("velocity", "random");
  fields.refuse_together("key", "random");
  const json::Value* const ends = fields.any_of(kRangeNames);
  if (ends == nullptr) value.fail(R"(a range needs "velocity", "key" or "random")");
  if (ends->size() != 2 || ends->children.empty()) ends->fail("a range has two values");
  return {ends == fields["velocity"] ? Parameter::Source::velocity
          : ends == fields["key"]    ? Parameter::Source::key
                                     : Parameter::Source::random,
          read_quantity(ends->children[0], quantity, tempo),
          read_quantity(ends->children[1], quantity, tempo)};
}

Pitch read_pitch(const json::Value& value) {
  if (value.type == json::Type::string)
    return at_place(value, [&] { return parse_pitch(value.text); });
  const double key = json::read_number(value);
  return at_place(value, [key] { return pitch_of_key(key); });
}

RuleSet read_allowed_rules(const json::Value& value) {
  RuleSet rules;
  const auto add = [&rules](const json::Value& rule) {
    const std::string name = json::read_text(rule);
    rules.add(at_place(rule, [&name] { return parse_allowed_rule(name, RuleSet::of_verify()); }));
  };
  value.type == json::Type::string ? add(value) : value.for_each(add);
  return rules;
}

void check_version(const json::Value& object) {
  constexpr int kFormatVersion = 1;
  const json::Value* const version = object.find("version");
  if (version == nullptr) return;
  if (const double number = json::read_number(*version); number > kFormatVersion) {
    version->fail(fmt::format("format version {} is newer than this adsr, which reads version {}",
                              number, kFormatVersion));
  }
  json::read_whole(*version, 1, kFormatVersion);
}

void check_note_count(const json::Value& place, std::size_t count) {
  if (count <= limits::kNotes) return;
  place.fail(fmt::format("{} notes exceed the limit of {}", count, limits::kNotes));
}

}  // namespace adsr
