#include "adsr/io/score/expect_reader.h"

#include <array>

#include "adsr/core/text.h"
#include "adsr/io/json/fields.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

void read_bounds(const json::Value& pair, const Quantity& kind, const Tempo& tempo,
                 Expectation& out) {
  if (pair.type != json::Type::array || pair.children.size() != 2)
    pair.fail_expecting("[low, high]");
  out.low = read_quantity(pair.children[0], kind, tempo);
  out.high = read_quantity(pair.children[1], kind, tempo);
  if (out.low > out.high) pair.fail("the low bound is above the high one");
}

Expectation read_expectation(const json::Value& value, const Tempo& tempo) {
  static constexpr std::array<std::string_view, 6> kKeys{"at",   "level",    "stage",
                                                         "time", "max_step", "gate"};
  // A bound may lie past the levels that can occur, as in [0.99, 1.01].
  constexpr Quantity kLevelBound{Quantity::Unit::level, -1e6, 1e6};
  const json::Fields fields(value, kKeys);
  for (const std::string_view key : {"at", "level"}) {
    for (const std::string_view other : {"stage", "time", "max_step"})
      fields.refuse_together(key, other);
  }
  Expectation expectation;
  if (const json::Value* const step = fields["max_step"]) {
    fields.refuse_together("max_step", "stage");
    fields.refuse_together("max_step", "time");
    expectation.kind = Expectation::Kind::max_step;
    expectation.high = read_quantity(*step, quantity::kGain);
  } else if (fields["stage"] != nullptr || fields["time"] != nullptr) {
    expectation.kind = Expectation::Kind::stage_time;
    expectation.stage = trim(json::read_text(fields.required("stage")));
    read_bounds(fields.required("time"), quantity::kNoteTime, tempo, expectation);
  } else {
    expectation.at = Seconds(read_quantity(fields.required("at"), quantity::kTime, tempo));
    read_bounds(fields.required("level"), kLevelBound, tempo, expectation);
  }
  if (const json::Value* const gate = fields["gate"]) {
    expectation.gate = Seconds(read_quantity(*gate, quantity::kTime, tempo));
  }
  return expectation;
}

}  // namespace

std::vector<Expectation> read_expectations(const json::Value& list, const Tempo& tempo) {
  std::vector<Expectation> expectations;
  list.for_each(
      [&](const json::Value& value) { expectations.push_back(read_expectation(value, tempo)); });
  return expectations;
}

}  // namespace adsr
