#include "adsr/envelope/adsr_stages.h"

#include <algorithm>
#include <cmath>

#include "adsr/core/limits.h"
#include "adsr/envelope/constants.h"
#include "adsr/envelope/dialect_rules.h"

namespace adsr {
namespace {

using dialect::Stages;

// Stages without their names.
struct Phases {
  Stages attack;
  Stages decay;
  Stages release;
};

Phases own_phases(const Adsr& settings) {
  const auto ramp = [&settings](double target, Seconds time, const Curve& curve) {
    // A negative time stays as it is, to be refused when the envelope is used.
    if (settings.clamp && time >= Seconds(0))
      time = std::clamp(time, kShortestClamped, kLongestClamped);
    return Stages{Stage{"", target, time, curve}};
  };
  return {ramp(1, settings.attack, settings.attack_curve),
          ramp(settings.sustain, settings.decay, settings.decay_curve),
          ramp(0, settings.release, settings.release_curve)};
}

Phases phases_like(Dialect like, const Adsr& settings) {
  const dialect::Entry& entry = dialect::entry_of(like);
  const dialect::Knobs knobs = clamped(entry, dialect::knobs_of(settings));
  return {entry.attack.stages(knobs), entry.decay.stages(knobs), entry.release.stages(knobs)};
}

}  // namespace

AdsrStages stages_of(const Adsr& settings) noexcept {
  const Phases phases =
      settings.like ? phases_like(*settings.like, settings) : own_phases(settings);
  AdsrStages stages;
  const auto append = [](auto& list, const Stages& phase, std::string_view name) {
    for (const Stage& stage : phase) list.push_back(stage).name = name;
  };
  const auto wait = [&](Seconds time, StageKind kind, std::string_view name) {
    if (settings.like)
      time = std::min(time, Seconds(dialect::entry_of(*settings.like).bounds.longest_wait));
    if (time != Seconds(0))
      stages.held.push_back({.name = std::string(name), .time = time, .kind = kind});
  };
  wait(settings.delay, StageKind::delay, kDelayName);
  append(stages.held, phases.attack, kAttackName);
  wait(settings.hold, StageKind::hold, kHoldName);
  append(stages.held, phases.decay, kDecayName);
  append(stages.release, phases.release, kReleaseName);
  return stages;
}

Retrigger retrigger_of(const Adsr& settings) noexcept {
  if (!settings.like) return Retrigger::level;
  return dialect::entry_of(*settings.like).retrigger.value_or(Retrigger::level);
}

Adsr within_range(Adsr settings, const Adsr& old) noexcept {
  const auto kept = [](double value, double before, double low, double high) {
    return std::clamp(std::isnan(value) ? before : value, low, high);
  };
  const auto keep_time = [&](Seconds Adsr::*time, Seconds longest) {
    settings.*time =
        Seconds(kept((settings.*time).count(), (old.*time).count(), 0, longest.count()));
  };
  for (const auto time : {&Adsr::delay, &Adsr::hold}) keep_time(time, limits::kOutput);
  for (const auto time : {&Adsr::attack, &Adsr::decay, &Adsr::release})
    keep_time(time, kLongestUnclamped);
  settings.sustain = kept(settings.sustain, old.sustain, 0, 1);
  for (const auto curve : {&Adsr::attack_curve, &Adsr::decay_curve, &Adsr::release_curve}) {
    double& bend = (settings.*curve).bend;
    bend = kept(bend, (old.*curve).bend, -kMostBend, kMostBend);
    (settings.*curve).degree = std::clamp((settings.*curve).degree, 1, kMostDegree);
  }
  return settings;
}

}  // namespace adsr
