#include "adsr/envelope/validate.h"

#include <cmath>
#include <string_view>

#include "adsr/core/error.h"
#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/envelope/constants.h"
#include "adsr/envelope/lengths.h"

namespace adsr {
namespace {

void require_within(std::string_view owner, std::string_view key, double value, double low,
                    double high) {
  if (value >= low && value <= high) return;
  throw InputError(sentence(owner, ": ", key, " ", value, " is outside ", low, " to ", high));
}

void validate_rate(const Stage& stage) {
  const auto refuse = [&stage](std::string_view cause) {
    throw InputError(sentence(stage.name, ": ", cause));
  };
  if (stage.kind != StageKind::ramp) refuse("only a ramp takes a slope or an aim");
  if (stage.curve != Curve{}) refuse("a slope or an aim takes no curve");
  if (stage.slope && (stage.aim || stage.tau)) refuse("a slope takes no aim and no tau");
  if (is_timed_by_rate(stage) && stage.time != Seconds(0)) {
    refuse("a slope, or an aim with a tau, sets the length, and takes no time");
  }
  if (stage.slope) require_within(stage.name, "the slope", *stage.slope, kLeastSlope, kMostSlope);
  if (!stage.aim) return;
  require_within(stage.name, "the aim", *stage.aim, -kFarthestAim, kFarthestAim);
  if (std::abs(*stage.aim - stage.target) < kSameLevel) {
    refuse("the aim is the target, which it would never reach; leave the aim out for a one-pole");
  }
}

void validate_stages(const std::vector<Stage>& stages, std::string_view key) {
  if (stages.empty()) throw InputError(sentence(key, " needs at least one stage"));
  if (stages.size() > limits::kStages) {
    throw InputError(sentence(stages.size(), " stages exceed the limit of ", limits::kStages));
  }
  const double longest = limits::kOutput.count();
  for (const Stage& stage : stages) {
    require_within(stage.name, "the target", stage.target, 0, 1);
    require_within(stage.name, "the curve", stage.curve.bend, -kMostBend, kMostBend);
    require_within(stage.name, "the curve's degree", stage.curve.degree, 1, kMostDegree);
    if (stage.tau) require_within(stage.name, "tau", stage.tau->count(), 0, longest);
    require_within(stage.name, "the time", stage.time.count(), 0, kTimeConstants * longest);
    if (stage.slope || stage.aim) validate_rate(stage);
  }
}

void validate_loop(const Envelope& envelope, std::size_t loop) {
  if (loop >= envelope.stages.size()) {
    throw InputError(sentence("the loop begins at index ", loop, ", past the last stage, ",
                              envelope.stages.size() - 1));
  }
  const Seconds pass = loop_length(envelope);
  if (pass < limits::kShortestLoop * (1 - 1e-9)) {
    throw InputError(sentence("a loop pass of ", readable(pass), " is under the limit of ",
                              readable(limits::kShortestLoop)));
  }
}

}  // namespace

void validate(const Envelope& envelope) {
  validate_stages(envelope.stages, "stages");
  validate_stages(envelope.release_stages, "release_stages");
  const Stage& last = envelope.release_stages.back();
  if (last.target != 0 || last.kind != StageKind::ramp) {
    throw InputError("the last of release_stages must go to 0");
  }
  if (envelope.loop) validate_loop(envelope, *envelope.loop);
  require_within("envelope", "peak", envelope.peak, 0, 1);
  require_within("envelope", "power", envelope.power, 1, kMostPower);
}

Envelope accepted(Envelope envelope) {
  for (std::vector<Stage>* const stages : {&envelope.stages, &envelope.release_stages}) {
    for (Stage& stage : *stages) {
      const bool has_only_tau =
          stage.kind == StageKind::ramp && stage.tau && !stage.aim && stage.time == Seconds(0);
      if (!has_only_tau || stage.slope || !(*stage.tau > Seconds(0))) continue;
      stage.curve.exponential = true;
      stage.time = kTimeConstants * *stage.tau;
    }
  }
  validate(envelope);
  return envelope;
}

}  // namespace adsr
