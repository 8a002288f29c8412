#include "adsr/envelope/validate.h"

#include <fmt/core.h>

#include <string_view>

#include "adsr/core/error.h"
#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/envelope/constants.h"

namespace adsr {
namespace {

void require_within(std::string_view owner, std::string_view key, double value, double low,
                    double high) {
  if (value >= low && value <= high) return;
  throw InputError(fmt::format("{}: {} {} is outside {} to {}", owner, key, value, low, high));
}

void validate_stages(const std::vector<Stage>& stages, std::string_view key) {
  if (stages.empty()) throw InputError(fmt::format("{} needs at least one stage", key));
  if (stages.size() > limits::kStages) {
    throw InputError(fmt::format("{} stages pass the limit of {}", stages.size(), limits::kStages));
  }
  const double longest = limits::kOutput.count();
  for (const Stage& stage : stages) {
    require_within(stage.name, "the target", stage.target, 0, 1);
    require_within(stage.name, "the time", stage.time.count(), 0, kTimeConstants * longest);
    require_within(stage.name, "the curve", stage.curve.bend, -kMostBend, kMostBend);
    if (stage.tau) require_within(stage.name, "tau", stage.tau->count(), 0, longest);
  }
}

void validate_loop(const std::vector<Stage>& stages, std::size_t loop) {
  if (loop >= stages.size()) {
    throw InputError(fmt::format("the loop begins at index {}, past the last stage, {}", loop,
                                 stages.size() - 1));
  }
  Seconds pass{0};
  for (std::size_t i = loop; i < stages.size(); ++i) pass += stages[i].time;
  if (pass < limits::kShortestLoop * (1 - 1e-9)) {
    throw InputError(fmt::format("a loop pass of {} is under the limit of {}", readable(pass),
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
  if (envelope.loop) validate_loop(envelope.stages, *envelope.loop);
  require_within("envelope", "peak", envelope.peak, 0, 1);
  require_within("envelope", "power", envelope.power, 1, kMostPower);
}

}  // namespace adsr
