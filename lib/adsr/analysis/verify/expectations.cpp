#include "adsr/analysis/verify/expectations.h"

#include <fmt/format.h>

#include <cmath>

#include "adsr/analysis/compare/rules.h"
#include "adsr/analysis/verify/gated_envelope.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

bool is_within(double value, const Expectation& bounds, double slack) {
  return value >= bounds.low - slack && value <= bounds.high + slack;
}

ExpectationFinding check_level(const Expectation& wanted, const GatedEnvelope& played,
                               SampleRate rate) {
  const double level = played.signal(rate).at(rate.frame_at(wanted.at));
  return {
      fmt::format("a level of {:g} to {:g} at {}", wanted.low, wanted.high, readable(wanted.at)),
      fmt::format("{:.7g}", level), is_within(level, wanted, kExactLevelTolerance)};
}

ExpectationFinding check_time(const Expectation& wanted, const GatedEnvelope& played,
                              SampleRate rate, bool joins_namesakes) {
  ExpectationFinding finding{
      fmt::format("{} lasting {:g} to {:g} s", wanted.stage, wanted.low, wanted.high),
      "no such stage under this gate", false};
  Seconds length{0};
  for (const StageFinding& stage : played.check(rate).stages) {
    if (lower(stage.name) != lower(wanted.stage)) continue;
    // Where samples agree with the equations, the equations give the length more finely.
    length += stage.ok() ? stage.expected : stage.measured.value_or(stage.expected);
    finding.found = fmt::format("{:.6g} s", length.count());
    finding.ok = is_within(length.count(), wanted, rate.time_of(1).count());
    if (!joins_namesakes) break;
  }
  return finding;
}

ExpectationFinding check_step(const Expectation& wanted, const GatedEnvelope& played,
                              SampleRate rate) {
  PagedSignal signal = played.signal(rate);
  double largest = 0;
  Frame largest_at = 0;
  double before = 0;
  for (Frame frame = 0, end = rate.frame_at(played.end()); frame <= end;) {
    for (const double level : signal.from(frame)) {
      if (const double step = std::abs(level - before); step > largest) {
        largest = step;
        largest_at = frame;
      }
      before = level;
      ++frame;
    }
  }
  return {fmt::format("a max_step of {:g}", wanted.high),
          fmt::format("a step of {:.6g} at frame {}", largest, largest_at),
          is_within(largest, wanted, kExactLevelTolerance)};
}

}  // namespace

ExpectationFinding check_expectation(const Expectation& expectation,
                                     const std::shared_ptr<const StageTable>& table,
                                     SampleRate rate, bool joins_namesakes) {
  using Kind = Expectation::Kind;
  // The note starts late by less than a frame, so that the instant of a level falls on one.
  const Seconds start =
      std::max(rate.time_of(rate.frame_at(expectation.at)) - expectation.at, Seconds(0));
  const Gate gate{start, expectation.gate.value_or(default_gate(table->envelope()))};
  const GatedEnvelope played(table, {&gate, 1}, Role::amplitude);
  ExpectationFinding finding = expectation.kind == Kind::level
                                   ? check_level(expectation, played, rate)
                               : expectation.kind == Kind::stage_time
                                   ? check_time(expectation, played, rate, joins_namesakes)
                                   : check_step(expectation, played, rate);
  if (expectation.gate) finding.wanted += ", under a gate of " + readable(*expectation.gate);
  if (!finding.ok) {
    finding.trial = played.check(rate);
    finding.trial->label = "under the gate of that expectation";
    finding.trial->gates = {gate};
  }
  return finding;
}

}  // namespace adsr
