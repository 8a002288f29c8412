#include "adsr/io/score/expect_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/json/fields.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using json::Fields;
using json::Value;

bool is_pair(const Value& value) {
  return value.type == json::Type::array && value.children.size() == 2;
}

void read_bounds(const Value& pair, const Quantity& kind, const Tempo& tempo, Expectation& out) {
  if (!is_pair(pair)) pair.fail_expecting("[low, high]");
  out.low = read_quantity(pair.children[0], kind, tempo);
  out.high = read_quantity(pair.children[1], kind, tempo);
  if (out.low > out.high) pair.fail("the low bound is above the high one");
}

// Keys of two kinds of expectation cannot stand in one entry.
void refuse_mixed_kinds(const Fields& fields) {
  constexpr std::array<std::pair<std::string_view, Expectation::Kind>, 7> kKeys{
      {{"at", Expectation::Kind::level},
       {"level", Expectation::Kind::level},
       {"max_step", Expectation::Kind::max_step},
       {"stage", Expectation::Kind::stage_time},
       {"time", Expectation::Kind::stage_time},
       {"peak", Expectation::Kind::peak},
       {"length", Expectation::Kind::length}}};
  for (const auto& [key, kind] : kKeys) {
    for (const auto& [other_key, other_kind] : kKeys) {
      if (kind != other_kind) fields.refuse_together(key, other_key);
    }
  }
}

void read_measure(const Fields& fields, const Tempo& tempo, Expectation& expectation) {
  // A bound may lie past the levels that can occur, as in [0.99, 1.01].
  constexpr Quantity kLevelBound{Quantity::Unit::level, -1e6, 1e6};
  refuse_mixed_kinds(fields);
  if (const Value* const step = fields["max_step"]) {
    expectation.kind = Expectation::Kind::max_step;
    expectation.high = read_quantity(*step, quantity::kGain);
  } else if (const Value* const peak = fields["peak"]) {
    expectation.kind = Expectation::Kind::peak;
    read_bounds(*peak, quantity::kGain, tempo, expectation);
  } else if (const Value* const length = fields["length"]) {
    expectation.kind = Expectation::Kind::length;
    read_bounds(*length, quantity::kNoteTime, tempo, expectation);
  } else if (fields["stage"] != nullptr || fields["time"] != nullptr) {
    expectation.kind = Expectation::Kind::stage_time;
    expectation.stage = trim(json::read_text(fields.required("stage")));
    read_bounds(fields.required("time"), quantity::kNoteTime, tempo, expectation);
  } else {
    expectation.at = Seconds(read_quantity(fields.required("at"), quantity::kTime, tempo));
    read_bounds(fields.required("level"), kLevelBound, tempo, expectation);
  }
}

Role read_role(const Value& value, Expectation::Kind kind, const Instrument& instrument) {
  const Role role = kRoles.at(json::read_choice(value, kRoleNames));
  if (role != Role::amplitude &&
      (kind == Expectation::Kind::peak || kind == Expectation::Kind::length))
    value.fail_at_key(R"("peak" and "length" describe the sound, and not one of its envelopes)");
  if (envelope_of(instrument, role) == nullptr)
    value.fail(fmt::format("this instrument has no {} envelope", name_of(role)));
  return role;
}

std::vector<Gate> read_gates(const Fields& fields, const Tempo& tempo) {
  const auto time_of = [&tempo](const Value& value) {
    return Seconds(read_quantity(value, quantity::kTime, tempo));
  };
  fields.refuse_together("gate", "gates");
  if (const Value* const gate = fields["gate"]) return {{Seconds(0), time_of(*gate)}};
  const Value* const list = fields["gates"];
  if (list == nullptr) return {};
  if (list->size() == 0) list->fail("needs at least one gate");
  std::vector<Gate> gates;
  list->for_each([&](const Value& pair) {
    if (!is_pair(pair)) pair.fail_expecting("[start, duration]");
    gates.push_back({time_of(pair.children[0]), time_of(pair.children[1])});
  });
  std::ranges::stable_sort(gates, {}, &Gate::start);
  return gates;
}

Expectation read_expectation(const Value& value, const Instrument& instrument, const Tempo& tempo) {
  static constexpr std::array<std::string_view, 12> kKeys{
      "at",     "level",    "stage", "time",  "max_step", "peak",
      "length", "envelope", "gate",  "gates", "pitch",    "velocity"};
  const Fields fields(value, kKeys);
  Expectation expectation;
  expectation.place = value.place();
  read_measure(fields, tempo, expectation);
  expectation.gates = read_gates(fields, tempo);
  if (const Value* const role = fields["envelope"])
    expectation.role = read_role(*role, expectation.kind, instrument);
  if (const Value* const pitch = fields["pitch"]) expectation.pitch = read_pitch(*pitch);
  if (const Value* const velocity = fields["velocity"])
    expectation.velocity = read_quantity(*velocity, quantity::kLevel);
  return expectation;
}

}  // namespace

std::vector<Expectation> read_expectations(const Value& list, const Instrument& instrument,
                                           const Tempo& tempo) {
  std::vector<Expectation> expectations;
  list.for_each([&](const Value& value) {
    expectations.push_back(read_expectation(value, instrument, tempo));
  });
  return expectations;
}

}  // namespace adsr
