#include <algorithm>
#include <cmath>

#include "adsr/analysis/fit/forms.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using Models = std::vector<NoteModel>;

// A bend over the negative of this is too far from a one-pole to be tried as one.
constexpr double kSteepBend = 2;

std::vector<Ramp NoteModel::*> ramps_of(const NoteModel& model) {
  std::vector<Ramp NoteModel::*> ramps;
  if (model.has_attack) ramps.push_back(&NoteModel::attack);
  if (model.has_decay()) ramps.push_back(&NoteModel::decay);
  if (model.has_release) ramps.push_back(&NoteModel::release);
  return ramps;
}

NoteModel with_bend(NoteModel model, Ramp NoteModel::*which) {
  Ramp& ramp = model.*which;
  if (ramp.shape == Shape::linear) {
    ramp = {ramp.time, 0, Shape::bent};
    return model;
  }
  // A bend ends, so it is cut where little of the way is left.
  constexpr double kSeenTimeConstants = 5;
  const double time_constants = which == &NoteModel::attack ? kTimeConstants : kSeenTimeConstants;
  ramp = {ramp.time * time_constants / kTimeConstants, -time_constants, Shape::bent};
  return model;
}

NoteModel with_power(NoteModel model, double power) {
  model.sustain = std::pow(model.sustain, model.power / power);
  model.power = power;
  return model;
}

// Straight stages under a power look like an attack that starts slowly and falls that end slowly.
void add_powers(Models& found, const NoteModel& model, const FitInput& input) {
  constexpr double kFewPoints = 6;
  constexpr double kSlowStart = 0.7;  // A bend; a square looks like one of 2.
  if (model.power != 1) {
    NoteModel& plain = found.emplace_back(with_power(model, 1));
    plain.has_free_power = false;
    for (const auto ramp : ramps_of(model)) {
      if ((plain.*ramp).shape == Shape::one_pole) continue;
      (plain.*ramp).shape = Shape::bent;
      (plain.*ramp).bend += (ramp == &NoteModel::attack ? 2 : -1) * (model.power - 1);
    }
  }
  if (model.power != 1) return;
  // An attack of a few points shows no curve, so the release speaks for it.
  const bool is_short = model.attack.time < kFewPoints * input.trace.resolution();
  const double bend = model.attack.shape == Shape::bent ? model.attack.bend
                      : is_short && model.has_release   ? -model.release.bend
                                                        : 0;
  if (bend < kSlowStart) return;
  NoteModel raised = with_power(model, std::min(1 + bend / 2, kMostPower - 0.1));
  raised.has_free_power = true;
  for (const auto ramp : ramps_of(model)) {
    const bool is_fall = ramp != &NoteModel::attack;
    if (!is_fall || (raised.*ramp).shape != Shape::one_pole) raised.*ramp = {(model.*ramp).time};
  }
  found.push_back(raised);
  // The falls may have curves of their own.
  for (const auto ramp : {&NoteModel::decay, &NoteModel::release}) {
    if ((raised.*ramp).shape == Shape::linear) (raised.*ramp).shape = Shape::bent;
  }
  found.push_back(raised);
}

void add_hold(Models& found, const NoteModel& model, const FitInput& input) {
  constexpr double kMostShare = 0.1;  // Of the decay.
  if (!model.has_decay() || model.has_hold) return;
  NoteModel& held = found.emplace_back(model);
  held.has_hold = true;
  held.hold = std::min(2 * input.trace.resolution(), kMostShare * model.decay.time);
  held.decay.time -= held.hold;
}

// The same decay, but it ends after `length` and then sustains.
NoteModel with_decay_ended(NoteModel model, double length) {
  const Ramp& decay = model.decay;
  const double share = length / decay.time;
  const double bend = decay.shape == Shape::one_pole ? -kTimeConstants : decay.bend;
  const double done = decay.shape == Shape::one_pole ? -std::expm1(bend * share)
                      : bend == 0                    ? share
                                                     : std::expm1(bend * share) / std::expm1(bend);
  model.sustain = std::clamp(1 - (1 - model.sustain) * done, 0.0, 1.0);
  model.decay = {length, std::clamp(bend * share, -kMostBend, kMostBend),
                 bend == 0 ? Shape::linear : Shape::bent};
  model.decay_form = Decay::to_sustain;
  return model;
}

// A plateau is hard to descend to, so many are tried: from within the decay, and from the release.
void add_plateau(Models& found, const NoteModel& model, const Objective& objective) {
  constexpr int kEvenEnds = 8;
  const FitInput& input = objective.input();
  if (model.decay_form == Decay::none || model.decay_form == Decay::to_silence ||
      model.decay.time <= 0)
    return;
  const double seen = std::min(model.note_off(), input.horizon) - model.peak_time();
  const bool has_plateau = model.decay.shape != Shape::one_pole && model.decay.time < seen &&
                           model.decay_form != Decay::cut;
  if (seen <= 0 || has_plateau) return;
  const double longest = std::min(seen, model.decay.time);
  std::vector<Fit> early;

  for (int end = 2; end < kEvenEnds; ++end) {
    early.push_back(objective.evaluate(with_decay_ended(model, longest * end / kEvenEnds)));
  }
  std::vector<Fit> held;
  for (int halving = 3; model.has_release && !model.is_gate_known &&
                        std::ldexp(model.release.time, -halving) > input.trace.resolution();
       ++halving) {
    NoteModel later = with_decay_ended(model, seen);
    const double delay = std::ldexp(model.release.time, -halving);
    later.gate += delay;
    if (later.release.shape != Shape::one_pole) later.release.time -= delay;
    const double level = ModelCurve(model, input.earlier).at(later.note_off()) / model.gain;
    later.sustain = std::min(std::pow(level, 1 / model.power), 1.0);
    held.push_back(objective.evaluate(later));
  }
  // The shortest plateau is always near the fit that has none, so each kind has its own best.
  for (const std::vector<Fit>& fits : {early, held}) {
    if (!fits.empty()) found.push_back(std::ranges::min_element(fits, {}, &Fit::error)->model);
  }
}

// A release that sets off very slowly may be a low sustain, and then a short release.
void add_late_release(Models& found, const NoteModel& model) {
  constexpr double kSeenTimeConstants = 3;  // All but 5% of its fall lies within these.
  if (!model.has_release || !model.has_decay() || model.is_gate_known ||
      model.release.shape != Shape::bent || model.release.bend <= kSeenTimeConstants)
    return;
  NoteModel& held = found.emplace_back(model);
  held.decay_form = Decay::to_sustain;
  held.release = {model.release.time * kSeenTimeConstants / model.release.bend, 0, Shape::bent};
  held.gate += model.release.time - held.release.time;
}

void add_other_decays(Models& found, const NoteModel& model, const FitInput& input) {
  constexpr double kShortPlateau = 0.5;  // Of the decay's length.
  constexpr double kLowSustain = 0.05;
  if (model.decay_form == Decay::to_sustain && model.decay.shape != Shape::one_pole) {
    const double seen = std::min(model.note_off(), input.horizon) - model.peak_time();
    const bool has_slowed = model.decay.bend < -kSteepBend;
    if (seen < (1 + kShortPlateau) * model.decay.time || has_slowed) {
      NoteModel& cut = found.emplace_back(model);
      cut.decay_form = Decay::cut;
      cut.decay.bend =
          std::clamp(model.decay.bend * seen / model.decay.time, -kMostBend, kMostBend);
      const double level =
          ModelCurve(model, input.earlier).at(model.peak_time() + seen) / model.gain;
      cut.sustain = std::min(std::pow(level, 1 / model.power), 1.0);
    }
  }
  const bool is_cut_off = model.decay_form == Decay::cut && !model.has_release;
  const bool is_low = model.has_decay() && model.sustain < kLowSustain;
  if (model.decay_form != Decay::to_silence && (is_cut_off || is_low) && model.sustain < 1) {
    NoteModel& silent = found.emplace_back(model);
    silent.decay_form = Decay::to_silence;
    silent.has_release = false;
    silent.decay.time /= 1 - model.sustain;
  }
}

// Either stage may be all of the fall.
void add_single_fall(Models& found, const NoteModel& model, const FitInput& input) {
  constexpr double kHighSustain = 0.9;
  if (!model.has_decay() || !model.has_release) return;
  const bool hardly_falls = model.sustain > kHighSustain;
  if (model.is_gate_known) {
    NoteModel single = model;
    single.decay_form = Decay::none;
    single.has_hold = false;
    if (hardly_falls) found.push_back(single);
    return;
  }
  const double seen = std::max(model.note_off() - model.peak_time(), 0.0);
  if (seen > model.decay.time && !hardly_falls) return;
  if (hardly_falls && seen > input.trace.resolution()) {
    NoteModel& held = found.emplace_back(model);
    held.decay = model.release;
    held.decay_form = Decay::to_silence;
    held.has_release = false;
    held.hold += seen;
    held.has_hold = true;
  }
  found.push_back(with_one_fall(model));
}

// The last moments of a note that is cut off may be the beginning of its release.
void add_release(Models& found, const NoteModel& model, const Objective& objective) {
  constexpr double kSounds = 0.05;  // Of the peak.
  const FitInput& input = objective.input();
  const measure::Trace& trace = input.trace;
  const ModelCurve curve(model, input.earlier);
  if (model.has_release || model.is_gate_known || curve.at(trace.end()) < kSounds * model.gain)
    return;
  std::vector<Fit> fits;
  for (int doubling = 0;
       std::ldexp(trace.resolution(), doubling + 1) < trace.end() - model.peak_time(); ++doubling) {
    const double seen = std::ldexp(trace.resolution(), doubling);
    const double fallen = 1 - trace.levels.back() / curve.at(trace.end() - seen);
    if (fallen < kSounds / 2) continue;
    NoteModel released = model;
    released.has_release = true;
    released.gate = trace.end() - seen - model.start;
    released.release = {seen / fallen};
    if (model.decay_form == Decay::cut) released.decay_form = Decay::to_sustain;
    fits.push_back(objective.evaluate(released));
  }
  if (!fits.empty()) found.push_back(std::ranges::min_element(fits, {}, &Fit::error)->model);
}

}  // namespace

NoteModel with_one_fall(NoteModel model) {
  if (Ramp& rise = model.attack; model.has_attack && model.gate > 0 && model.gate < rise.time) {
    model.gain = ModelCurve(model).at(model.note_off());
    const double bend = rise.shape == Shape::one_pole ? -kTimeConstants : rise.bend;
    rise = {model.gate, bend * model.gate / rise.time, bend == 0 ? Shape::linear : Shape::bent};
  }
  const double earlier = std::max(model.note_off() - model.peak_time(), 0.0);
  Ramp& fall = model.decay = model.release;
  if (fall.shape != Shape::one_pole && fall.time > 0) {
    fall.bend = std::clamp(fall.bend * (1 + earlier / fall.time), -kMostBend, kMostBend);
    fall.time += earlier;
  }
  model.decay_form = Decay::to_silence;
  model.has_release = false;
  return model;
}

Models simpler_variants_of(const NoteModel& model) {
  Models found;
  for (const auto ramp : ramps_of(model)) {
    const Ramp& now = model.*ramp;
    if (now.shape != Shape::bent) continue;
    if (now.bend < -kSteepBend) {
      found.push_back(with_one_pole(model, ramp));
    }
    // A ramp of a few points shows no curve, whatever its bend came to.
    found.emplace_back(model).*ramp = {now.time};
  }
  if (model.has_hold) {
    NoteModel& sharp = found.emplace_back(model);
    sharp.has_hold = false;
    sharp.attack.time += model.hold / 2;
    sharp.decay.time += model.hold / 2;
  }
  if (model.has_free_power) {
    found.emplace_back(with_power(model, std::round(model.power))).has_free_power = false;
  }
  return found;
}

// The bend that comes nearest to a polynomial is about the negative of its degree. It ends sooner,
// and a hold may make up for that.
Models polynomial_variants_of(const NoteModel& model) {
  constexpr double kFarthestBend = 1.6;
  constexpr double kLongerByDegree = 0.1;  // Of the bend's time.
  Models found;
  for (const auto ramp : ramps_of(model)) {
    const Ramp& now = model.*ramp;
    const bool is_cut = ramp == &NoteModel::decay && model.decay_form == Decay::cut;
    if (is_cut || (now.shape != Shape::bent && now.shape != Shape::polynomial)) continue;
    for (int degree = 2; degree <= kMostDegree; ++degree) {
      if (degree == now.degree || std::abs(now.bend + degree) > kFarthestBend) continue;
      const double longer = kLongerByDegree * (degree - now.degree) * now.time;
      NoteModel& variant = found.emplace_back(model);
      variant.*ramp = {now.time + longer, now.bend, Shape::polynomial, degree};
      if (ramp == &NoteModel::attack) variant.hold = std::max(model.hold - longer, 0.0);
    }
  }
  // A straight release under a power is a polynomial too, and the other stages tell which it is.
  if (const auto degree = static_cast<int>(std::lround(model.power)); degree > 1) {
    NoteModel& plain = found.emplace_back(with_power(model, 1));
    plain.has_free_power = false;
    for (const auto ramp : ramps_of(model)) {
      if (ramp != &NoteModel::attack)
        plain.*ramp = {(model.*ramp).time, -1.0 * degree, Shape::polynomial, degree};
    }
  }
  return found;
}

Models variants_of(const NoteModel& model, const Objective& objective) {
  const FitInput& input = objective.input();
  Models found = simpler_variants_of(model);
  add_other_decays(found, model, input);
  add_single_fall(found, model, input);

  add_release(found, model, objective);
  for (const auto ramp : ramps_of(model)) {
    const bool is_ended_below = ramp == &NoteModel::decay &&
                                model.decay_form == Decay::to_sustain &&
                                model.decay.shape == Shape::one_pole;
    // A power and a bend would stand in for each other.
    const bool is_raised = ramp == &NoteModel::attack && model.power != 1;
    if ((model.*ramp).shape != Shape::bent && !is_ended_below && !is_raised)
      found.push_back(with_bend(model, ramp));
  }
  add_plateau(found, model, objective);
  add_late_release(found, model);
  add_hold(found, model, input);
  add_powers(found, model, input);
  return found;
}

}  // namespace adsr::fit
