#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <optional>
#include <set>
#include <tuple>

#include "adsr/analysis/fit/fit.h"
#include "adsr/analysis/fit/forms.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using Spread = ModelError::Spread;

// Of the peak. While forms are compared, this makes a short stage count about as a long one does.
constexpr double kSearchModelError = 0.002;

// Of the peak. On a signal that no form fits exactly, a smaller gain is no bend, hold or power.
constexpr double kImmaterial = 0.0015;

ModelError search_model_error(const FitInput& input) {
  return {kSearchModelError * input.trace.highest()};
}

// The likeliest guesses first.
std::vector<Fit> ranked(const std::vector<NoteModel>& guesses, const Objective& objective) {
  std::vector<Fit> fits(guesses.size());
  std::ranges::transform(guesses, fits.begin(),
                         [&](const NoteModel& guess) { return objective.evaluate(guess); });
  std::ranges::stable_sort(fits, {}, &Fit::score);
  return fits;
}

// Tries each form once, until one fits so well that its variants can do the rest.
NoteModel best_guess(const std::vector<Fit>& guesses, const Objective& objective,
                     std::size_t most = 7) {
  constexpr double kNearEnough = 0.001;  // RMS, of the peak.
  std::set<std::tuple<bool, bool, Decay, bool>> tried;
  Fit best = guesses.front();
  for (const Fit& guess : guesses) {
    const NoteModel& model = guess.model;
    if (!tried.emplace(model.has_attack, model.has_hold, model.decay_form, model.has_release)
             .second)
      continue;
    const Fit fit = objective.minimise(model);
    if (fit.score < best.score) best = fit;
    if (tried.size() == most || objective.rms_of(best) < kNearEnough * best.model.gain) break;
  }
  return best.model;
}

// Takes each variant that scores better, until a whole round brings none.
template <class Variants>
NoteModel improve(const FitInput& input, NoteModel model, double overlooked,
                  const Variants& variants) {
  constexpr int kMostRounds = 4;
  constexpr int kMostChanges = 12;     // In a round.
  constexpr double kLeastGain = 0.01;  // Of the score; two forms of one curve differ by less.
  for (int round = 0; round < kMostRounds; ++round) {
    Objective objective(input, model, search_model_error(input));
    objective.overlook(overlooked);
    Fit best = objective.minimise(model);
    std::vector<NoteModel> left = variants(best.model, objective);
    int changes = 0;
    for (std::size_t i = 0; i < left.size() && changes < kMostChanges;) {
      const Fit fit = objective.minimise(left[i]);
      if (fit.score > best.score - kLeastGain) {
        ++i;
        continue;
      }
      best = fit;
      left = variants(best.model, objective);
      ++changes;
    }
    model = best.model;
    if (changes == 0) break;
  }
  return model;
}

// Two falls follow any real decay a little better than one. A note-off makes a corner, though, or
// else accounts for nearly all that one fall leaves.
NoteModel with_real_note_off(const FitInput& input, const NoteModel& model) {
  constexpr double kCorner = 1.6;  // Times the slope on the other side.
  constexpr double kFarBetter = 10;
  if (!model.has_release || !model.has_decay() || model.is_gate_known) return model;
  const ModelCurve curve(model, input.earlier);
  const double off = model.note_off();
  // A sliver of a plateau makes a corner of any fall, so slopes are taken over a part of the
  // stages.
  constexpr double kPart = 0.25;
  const double tick =
      std::max(kPart * std::min(off - model.peak_time(), model.release.time), input.trace.step());
  const double before = curve.at(off - tick) - curve.at(off);
  const double after = curve.at(off) - curve.at(off + tick);
  if (before > kCorner * after || after > kCorner * before) return model;
  const Objective objective(input, model, search_model_error(input));
  const Fit single = objective.minimise(with_one_fall(model));
  const bool is_real =
      objective.rms_of(single) > kFarBetter * objective.rms_of(objective.evaluate(model));
  return is_real ? model : single.model;
}

// How far the level strays from the model, beyond its noise.
double model_error_of(const FitInput& input, const NoteModel& model) {
  return Objective(input, model, {}).likeliest_model_error(model).model_error.size;
}

// A polynomial is longer than the bend that looks like it. Where neither is the true shape, either
// may be a little nearer, so the polynomial must take most of the misfit away.
NoteModel with_polynomials(const FitInput& input, const NoteModel& model) {
  if (polynomial_variants_of(model).empty()) return model;
  const NoteModel other = improve(input, model, 0, [](const NoteModel& now, const Objective&) {
    std::vector<NoteModel> found = polynomial_variants_of(now);
    if (now.attack.degree > 1)
      std::ranges::move(simpler_variants_of(now), std::back_inserter(found));
    return found;
  });
  return model_error_of(input, other) <= model_error_of(input, model) / 2 ? other : model;
}

// A bend of -6.9 or beyond is also a one-pole with a hold. That is the likelier meaning, unless the
// other stages are bends too.
NoteModel with_usual_attack(const FitInput& input, const NoteModel& model) {
  constexpr double kSameTime = 0.01;  // Programs take 60 dB for 6.9 or 6.91 time constants.
  const bool others_settle = (model.has_decay() && model.decay.shape == Shape::one_pole) ||
                             (model.has_release && model.release.shape == Shape::one_pole);
  NoteModel usual = model;
  if (model.attack.shape == Shape::bent && model.attack.bend < -kTimeConstants * (1 - kSameTime) &&
      others_settle) {
    usual.attack = {model.attack.time * kTimeConstants / -model.attack.bend, 0, Shape::one_pole};
    usual.hold = std::max(model.peak_time() - model.start - usual.attack.time, 0.0);
    usual.has_hold = model.has_decay();
  }
  if (usual.attack.shape != Shape::one_pole) return model;
  if (usual.hold < kSameTime * usual.attack.time) usual.has_hold = false;
  return completed(usual, input.horizon);
}

// A one-pole in single precision stalls where its steps round to 0, and is then exactly a bend that
// ends there. It is named as it was meant if another stage is a one-pole too.
NoteModel without_stall(const FitInput& input, const NoteModel& model) {
  const Ramp& decay = model.decay;
  const bool others_settle = model.attack.shape == Shape::one_pole ||
                             (model.has_release && model.release.shape == Shape::one_pole);
  if (!others_settle || model.decay_form != Decay::to_sustain || decay.shape != Shape::bent ||
      decay.bend >= 0)
    return model;
  const double short_of_aim = (1 - model.sustain) / std::expm1(-decay.bend);
  const double steps_in_time_constant = decay.time / -decay.bend / input.trace.step();
  const double stall = std::numeric_limits<float>::epsilon() * steps_in_time_constant;
  return short_of_aim <= stall ? with_one_pole(model, &NoteModel::decay) : model;
}

// An attack that is straight in decibels is the end of a bend of any length. But no note has begun
// in digital silence.
NoteModel after_silence(const FitInput& input, const NoteModel& model) {
  constexpr double kBlock = 0.002;  // Seconds for which a synth may hold its first level.
  constexpr double kSilent = 2e-5;  // Of the peak; under a step of 16 bits.
  constexpr double kSounds = 8 * kSilent;
  if (input.rest_error > 0 || input.earlier != nullptr) return model;
  const measure::Trace& trace = input.trace;
  std::size_t last = std::min(trace.index_at(model.start + model.attack.time), trace.size() - 1);
  while (last > 0 && std::abs(trace.levels[last]) > kSilent * model.gain) --last;
  if (last == 0 || trace.time(last) < model.start + kBlock ||
      ModelCurve(model).at(trace.time(last)) < kSounds * model.gain)
    return model;
  return with_start_at(model, trace.time(last) + trace.resolution());
}

bool has_same_settings(const NoteModel& one, const NoteModel& other) {
  constexpr double kSame = 0.15;
  const auto is_near = [](double first, double second) {
    return std::abs(first - second) <= kSame * std::max(first, second);
  };
  return is_near(one.attack.time, other.attack.time) && is_near(one.decay.time, other.decay.time) &&
         is_near(one.sustain, other.sustain) && is_near(one.release.time, other.release.time) &&
         is_near(one.hold, other.hold);
}

std::optional<EnvelopeFit> as_repeat(const FitInput& input, const EnvelopeFit& alike,
                                     const NoteModel& guess, const Objective& objective) {
  constexpr double kNextSize = 3.5;  // Model errors come in steps of three.
  constexpr double kExact = 1e-4;    // Of the peak.
  constexpr double kUnderNoise = 0.1;
  NoteModel model = alike.model;
  if (model.takeover != guess.takeover || model.has_attack != guess.has_attack ||
      model.has_release != guess.has_release || model.decay_form == Decay::cut ||
      model.is_start_known != guess.is_start_known) {
    return {};
  }
  model.start = guess.start;
  model.gate = guess.gate;
  model.gain = guess.gain;
  const Fit fit = objective.minimise(model);
  if (fit.score > objective.evaluate(guess).score || !has_same_settings(fit.model, alike.model))
    return {};
  EnvelopeFit repeat = polish(input, fit.model);
  const double hidden = kUnderNoise * input.trace.noise.deviation / model.gain;
  const double before = std::max({alike.model_error.size / alike.model.gain, kExact, hidden});
  if (repeat.model_error.size / repeat.model.gain > kNextSize * before) return {};
  repeat.is_repeat = true;
  return repeat;
}

}  // namespace

EnvelopeFit polish(const FitInput& input, const NoteModel& model) {
  const auto fit_under = [&input](Spread spread, const NoteModel& near) {
    const ModelError model_error =
        Objective(input, near, {0, spread}).likeliest_model_error(near).model_error;
    const Objective objective(input, near, model_error);
    const NoteModel moved = objective.minimise(near).model;
    return std::pair(moved, objective.likeliest_model_error(moved));
  };
  const NoteModel near = fit_under(Spread::even, model).first;
  auto best = fit_under(Spread::even, near);
  const ModelError even = best.second.model_error;
  if (even.size == 0) return {best.first, even};
  const auto consider = [&](Spread spread) {
    const auto other = fit_under(spread, near);
    if (other.second.deviance >= best.second.deviance) return;
    best = {fit_under(spread, other.first).first, other.second};
  };
  if (!input.trace.is_tone()) consider(Spread::drift);
  if (near.attack.bend > 1 || near.power > 1) consider(Spread::slow_rise);
  return {best.first, even};
}

NoteModel rough_fit(const FitInput& input) {
  const ModelError model_error = search_model_error(input);
  const PiecewiseFit pieces(input, model_error.size);
  const Objective rough(input, pieces.readings(), model_error);
  constexpr std::size_t kMostTried = 3;
  return best_guess(ranked(first_guesses(input, pieces), rough), rough, kMostTried);
}

EnvelopeFit fit_envelope(const FitInput& input, const EnvelopeFit* alike) {
  const ModelError model_error = search_model_error(input);
  const PiecewiseFit pieces(input, model_error.size);
  const Objective rough(input, pieces.readings(), model_error);
  const std::vector<Fit> guesses = ranked(first_guesses(input, pieces), rough);
  if (alike != nullptr) {
    if (auto repeat = as_repeat(input, *alike, guesses.front().model, rough)) return *repeat;
  }
  NoteModel model = improve(input, best_guess(guesses, rough), 0, variants_of);
  model = with_real_note_off(input, model);
  model = with_polynomials(input, model);
  const double strays = model_error_of(input, model);
  if (strays > 0) {
    model =
        improve(input, model, std::min(kImmaterial * model.gain, 2 * strays),
                [](const NoteModel& now, const Objective&) { return simpler_variants_of(now); });
  }
  const EnvelopeFit found = polish(input, without_stall(input, with_usual_attack(input, model)));
  model = after_silence(input, found.model);
  return model.start == found.model.start ? found : polish(input, model);
}

}  // namespace adsr::fit
