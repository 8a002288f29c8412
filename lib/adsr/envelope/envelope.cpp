#include "adsr/envelope/envelope.h"

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/envelope/adsr_stages.h"
#include "adsr/envelope/constants.h"
#include "adsr/envelope/dialect_rules.h"

namespace adsr {
namespace {

void validate_like(Dialect like, const Adsr& settings) {
  for (const Curve& curve : {settings.attack_curve, settings.decay_curve, settings.release_curve}) {
    if (curve == Curve{}) continue;
    throw InputError(sentence(like.name(), " has its own curves, and takes no others"));
  }
  const dialect::Knobs given = dialect::knobs_of(settings);
  for (const dialect::Knob& knob : dialect::kKnobs) {
    const double value = given.*knob.value;
    if (value >= 0 && (knob.is_time() || value <= 1)) continue;
    throw InputError(sentence(knob.name, " ", value, " is not ",
                              knob.is_time() ? "0 or more" : "within 0 to 1"));
  }
}

}  // namespace

Envelope make_envelope(const Adsr& settings) {
  if (settings.like) validate_like(*settings.like, settings);
  const AdsrStages stages = stages_of(settings);
  return {.stages = {stages.held.begin(), stages.held.end()},
          .release_stages = {stages.release.begin(), stages.release.end()},
          .retrigger = retrigger_of(settings),
          .made_from = settings};
}

Warnings settings_warnings(const Adsr& settings) {
  if (settings.like || !settings.clamp) return dialect_warnings(settings);
  Warnings warnings;
  for (const dialect::Knob& knob : dialect::kKnobs) {
    const double given = dialect::knobs_of(settings).*knob.value;
    const double kept = std::clamp(given, kShortestClamped.count(), kLongestClamped.count());
    if (!knob.is_time() || !(given >= 0) || given == kept) continue;
    warnings.push_back(sentence(knob.name, " ", given, " s is clamped to ", kept,
                                " s; set clamp to false to keep it"));
  }
  return warnings;
}

}  // namespace adsr
