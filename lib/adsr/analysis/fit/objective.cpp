#include "adsr/analysis/fit/objective.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <limits>
#include <numeric>

#include "adsr/analysis/numeric/least_squares.h"
#include "adsr/core/number.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

// Visits each unknown of the model's form: its value, a step to take a derivative over, and its
// bounds.
template <class Visit>
void visit_unknowns(NoteModel& model, const FitInput& input, const Visit& visit) {
  constexpr double kTimeStep = 1e-3;  // Of the trace's step.
  constexpr double kSmallStep = 1e-6;
  const double tick = kTimeStep * input.trace.step();
  const double longest = kLongestUnclamped.count();
  const double height = model.gain;
  const auto visit_ramp = [&](Ramp& ramp, bool is_timed) {
    if (is_timed) visit(ramp.time, tick, 0, longest);
    if (!model.like && ramp.shape == Shape::bent)
      visit(ramp.bend, kSmallStep, -kMostBend, kMostBend);
  };
  visit(model.gain, kSmallStep * height, std::numeric_limits<float>::min(), kInfinity);
  if (input.rest_error > 0) visit(model.rest, kSmallStep * height, -kInfinity, kInfinity);
  if (model.has_attack && !model.is_start_known) visit(model.start, tick, -kInfinity, kInfinity);
  if (model.has_attack) visit_ramp(model.attack, true);
  if (model.has_hold) visit(model.hold, tick, 0, longest);
  if (model.has_decay()) visit_ramp(model.decay, model.decay_form != Decay::cut);
  if (model.has_decay() && model.decay_form != Decay::to_silence) {
    visit(model.sustain, kSmallStep, 0, 1);
  }
  if (model.has_release && !model.is_gate_known) visit(model.gate, tick, 0, kInfinity);
  if (model.has_release && !input.release) visit_ramp(model.release, true);
  if (model.has_free_power) visit(model.power, kSmallStep, 1, kMostPower);
  if (!model.tremolo) return;
  visit(model.tremolo->rate, kSmallStep, 0, kInfinity);
  for (auto* const parts : {&model.tremolo->cosines, &model.tremolo->sines}) {
    for (double& part : *parts) visit(part, kSmallStep, -kInfinity, kInfinity);
  }
}

void assign(NoteModel& model, const FitInput& input, std::span<const double> values) {
  auto next = values.begin();
  visit_unknowns(model, input, [&next](double& value, double, double, double) { value = *next++; });
}

// In unknowns: what tips the choice between forms that fit alike toward what synths do.
double oddness_of(const NoteModel& model) {
  constexpr double kSlight = 0.3;
  const auto are = [&model](Shape decay, Shape release) {
    return model.has_decay() && model.has_release && model.decay.shape == decay &&
           model.release.shape == release;
  };
  const bool is_mixed = are(Shape::one_pole, Shape::bent) || are(Shape::bent, Shape::one_pole);
  // A bend that is cut off has the curve of a one-pole, and tells less.
  const bool is_cut_bend = model.decay_form == Decay::cut && model.decay.shape == Shape::bent;
  // A degree is chosen as a bend is, but one choice may serve all stages.
  const std::bitset<kMostDegree + 1> degrees(1U << 1 | 1U << model.attack.degree |
                                             1U << model.decay.degree | 1U << model.release.degree);
  const auto choices = static_cast<double>(model.like ? 0 : degrees.count() - 1);
  return (is_mixed ? 1 - kSlight : 0) + (is_cut_bend ? 1 : 0) + (1 + kSlight) * choices;
}

std::vector<double> shares_of(ModelError::Spread spread, std::span<const Reading> readings,
                              const FitInput& input, const NoteModel& near) {
  constexpr double kLeastOnRise = 0.01;
  constexpr double kCornerPoints = 8;  // So many beside a corner count alike.
  std::vector<double> shares(readings.size(), 1);
  if (spread == ModelError::Spread::even) return shares;
  const std::vector<double> corners = ModelCurve(near, input.earlier).corners();
  const measure::Trace& trace = input.trace;
  std::ranges::transform(readings, shares.begin(), [&](const Reading& reading) {
    if (spread == ModelError::Spread::slow_rise) {
      const double share = std::clamp(reading.level / near.gain, kLeastOnRise, 1.0);
      return reading.time < near.start + near.attack.time ? share : 1;
    }
    double distance = trace.end() - trace.begin;
    for (const double corner : corners)
      distance = std::min(distance, std::abs(corner - reading.time));
    return (distance / trace.step() + kCornerPoints) / static_cast<double>(trace.size());
  });
  return shares;
}

}  // namespace

double FitInput::predict(const NoteModel& model, const ModelCurve& curve,
                         const Reading& reading) const {
  const double own = curve.at(reading.time, reading.smoothing) *
                     (model.tremolo ? model.tremolo->at(reading.time) : 1);
  if (!trace.is_tone()) return own + model.rest;
  const double tail =
      model.takeover == Takeover::overlap ? earlier->at(reading.time, reading.smoothing) : 0;
  return std::sqrt(own * own + tail * tail + model.rest * model.rest);
}

Objective::Objective(const FitInput& input, std::vector<Reading> readings, ModelError model_error,
                     const NoteModel& near)
    : input_(input),
      readings_(std::move(readings)),
      model_error_(model_error),
      shares_(shares_of(model_error.spread, readings_, input, near)) {
  for (std::size_t i = 0; i < readings_.size(); ++i) {
    highest_ = std::max(highest_, readings_[i].level);
    weights_.push_back(1 / std::hypot(readings_[i].error, model_error.size * shares_[i]));
    // A model gains nothing by coming nearer than the level is known.
    negligible_ += std::pow(readings_[i].error * weights_[i], 2) / 4;
  }
}

Objective::Objective(const FitInput& input, const NoteModel& near, ModelError model_error)
    : Objective(input, graded_readings(input.trace, ModelCurve(near, input.earlier).corners()),
                model_error, near) {}

NoteModel Objective::whole(const NoteModel& model) const {
  NoteModel found = completed(model, input_.horizon);
  if (input_.release && !model.like) found.release = *input_.release;
  return found;
}

// One for each reading, and the last for the rest level.
void Objective::residuals(const NoteModel& model, std::span<double> out) const {
  const ModelCurve curve(whole(model), input_.earlier);
  for (std::size_t i = 0; i < readings_.size(); ++i) {
    out[i] = weights_[i] * (readings_[i].level - input_.predict(model, curve, readings_[i]));
  }
  out[readings_.size()] =
      input_.rest_error > 0 ? (model.rest - input_.rest) / input_.rest_error : 0;
}

Fit Objective::evaluate(const NoteModel& model) const {
  // Noise alone lets an unknown take more than this off the error once in 2,000 times.
  constexpr double kPriceOfUnknown = 12;
  constexpr std::size_t kFewestReadings = 24;
  constexpr double kNoFit = 0.03;  // RMS, of the peak.
  Fit fit{whole(model)};
  std::vector<double> out(readings_.size() + 1);
  residuals(model, out);
  fit.error = std::inner_product(out.begin(), out.end(), out.begin(), 0.0);
  double unknowns = 0;
  visit_unknowns(fit.model, input_, [&unknowns](double&, double, double, double) { ++unknowns; });
  unknowns += oddness_of(model);
  // A hold that the trace cannot show is its ripple at the peak.
  if (model.has_hold && model.hold < input_.trace.resolution()) unknowns *= 2;
  // The windows of a tone's neighbouring points overlap, so they tell less than their number says.
  const std::size_t readings = input_.trace.is_tone() ? 2 * readings_.size() / 3 : readings_.size();
  // Where no form fits, the one that comes nearest is of more use than the simplest.
  const double misfit = rms_of(fit) / (kNoFit * highest_ + input_.trace.noise.deviation);
  fit.score = std::log(fit.error + negligible_) + 2 * std::log1p(misfit * misfit) +
              kPriceOfUnknown * unknowns / static_cast<double>(std::max(readings, kFewestReadings));
  return fit;
}

// The descent writes its values into `model`.
auto Objective::descent_from(NoteModel& model) const {
  constexpr double kSettled = 3e-3;
  constexpr double kRounding = 1e-5;  // Of the negligible error; the rounding to float is less.
  numeric::Descent descent{[this, &model](std::span<const double> values, std::span<double> out) {
                             assign(model, input_, values);
                             std::ranges::fill(out.subspan(readings_.size()), 0);
                             residuals(model, out);
                           },
                           0,
                           {},
                           evaluate(model).error,
                           kSettled,
                           kRounding * negligible_};
  visit_unknowns(model, input_, [&descent](double& value, double step, double low, double high) {
    descent.variables.push_back({value, step, low, high});
  });
  descent.count = std::max(readings_.size() + 1, descent.variables.size());
  return descent;
}

Fit Objective::minimise(const NoteModel& model) const {
  NoteModel moved = model;
  assign(moved, input_, numeric::minimise(descent_from(moved)));
  return evaluate(moved);
}

NoteModel Objective::standard_errors(const NoteModel& model) const {
  NoteModel moved = model;
  const numeric::Descent descent = descent_from(moved);
  const auto freedom = static_cast<double>(descent.count - descent.variables.size());
  const double overlap = input_.trace.is_tone() ? 2 : 1;
  const double deviation =
      std::sqrt(overlap * (descent.first_error + negligible_) / std::max(freedom, 1.0));
  const std::vector<double> errors = numeric::standard_errors(descent);
  NoteModel found = model;
  found.start = found.gate = found.rest = found.hold = found.sustain = found.power = 0;
  for (Ramp* ramp : {&found.attack, &found.decay, &found.release}) ramp->time = ramp->bend = 0;
  auto next = errors.begin();
  visit_unknowns(found, input_,
                 [&](double& value, double, double, double) { value = deviation * *next++; });
  return found;
}

void Objective::overlook(double residual) {
  for (const double weight : weights_) negligible_ += std::pow(residual * weight, 2);
}

double Objective::rms_of(const Fit& fit) const {
  return std::sqrt(fit.error /
                   std::inner_product(weights_.begin(), weights_.end(), weights_.begin(), 0.0));
}

Objective::Likeliest Objective::likeliest_model_error(const NoteModel& model) const {
  constexpr int kSizes = 14;  // Each a third of the one before, from the gain down.
  std::vector<double> out(readings_.size() + 1);
  residuals(model, out);
  Likeliest best{model_error_, kInfinity};
  for (int smaller = kSizes; smaller >= 0; --smaller) {
    const double size = smaller == kSizes ? 0 : model.gain * std::pow(3, -smaller);
    double deviance = 0;
    for (std::size_t i = 0; i < readings_.size(); ++i) {
      const double strays = size * shares_[i];
      const double variance = readings_[i].error * readings_[i].error + strays * strays;
      deviance += std::pow(out[i] / weights_[i], 2) / variance + std::log(variance);
    }
    if (deviance < best.deviance) best = {{size, model_error_.spread}, deviance};
  }
  return best;
}

}  // namespace adsr::fit
