#include "adsr/analysis/explain/dialect_settings.h"

#include <cmath>
#include <memory>
#include <utility>

#include "adsr/analysis/explain/known_bugs.h"
#include "adsr/envelope/dialect_rules.h"

namespace adsr::explain {
namespace {

using dialect::Knob;

void turn(model::PlayedNote& played, const Knob& knob, double change) {
  dialect::Knobs knobs = dialect::knobs_of(*played.dialect_settings);
  knobs.*knob.value = bounded(knob, knobs.*knob.value + change);
  const auto settings = std::make_shared<Adsr>(with_knobs(*played.dialect_settings, knobs));
  played.dialect_settings = settings;
  edit_envelope(played, [&settings](Envelope& envelope) {
    Envelope turned = make_envelope(*settings);
    envelope.stages = std::move(turned.stages);
    envelope.release_stages = std::move(turned.release_stages);
  });
}

Finding finding_for(const Knob& knob, double own, double found, double tolerance) {
  const std::string name(knob.name);
  return {name, cause::WrongKnob{name, found, own, knob.is_time()},
          std::abs(found - own) > tolerance};
}

}  // namespace

Suspects dialect_suspects(const model::PlayedNote& played, const model::Criteria& criteria) {
  const Adsr& settings = *played.dialect_settings;
  Suspects suspects;
  for (const Knob& knob : dialect::kKnobs) {
    const double own = dialect::knobs_of(settings).*knob.value;
    const double tolerance =
        knob.is_time() ? criteria.time_tolerance(own, played.period) : criteria.level;
    const auto apply = [knob, own, like = settings.like](model::Notes& notes, double value) {
      for (model::PlayedNote& each : notes) {
        if (each.dialect_settings && each.dialect_settings->like == like)
          turn(each, knob, value - own);
      }
    };
    suspects.push_back(
        {knob.is_time() ? unknown_time(own, tolerance, apply) : unknown_level(own, apply),
         [=](double value) { return finding_for(knob, own, bounded(knob, value), tolerance); },
         knob.is_time()});
  }
  return suspects;
}

}  // namespace adsr::explain
