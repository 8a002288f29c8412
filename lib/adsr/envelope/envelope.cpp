#include "adsr/envelope/envelope.h"

#include <algorithm>

#include "adsr/envelope/constants.h"

namespace adsr {

Envelope make_envelope(const Adsr& settings) {
  const auto clamped = [&settings](Seconds time) {
    // A negative time stays as it is, to be refused when the envelope is used.
    if (!settings.clamp || time < Seconds(0)) return time;
    return std::clamp(time, kShortestClamped, kLongestClamped);
  };
  Envelope envelope;
  std::vector<Stage>& stages = envelope.stages;
  if (settings.delay != Seconds(0)) {
    stages.push_back({.name = "delay", .time = settings.delay, .kind = StageKind::delay});
  }
  stages.push_back({"attack", 1, clamped(settings.attack), settings.attack_curve});
  if (settings.hold != Seconds(0)) {
    stages.push_back({.name = "hold", .time = settings.hold, .kind = StageKind::hold});
  }
  stages.push_back({"decay", settings.sustain, clamped(settings.decay), settings.decay_curve});
  envelope.release_stages = {{"release", 0, clamped(settings.release), settings.release_curve}};
  return envelope;
}

}  // namespace adsr
