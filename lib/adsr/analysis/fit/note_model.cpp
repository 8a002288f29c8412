#include "adsr/analysis/fit/note_model.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using model::PlayedNote;
using model::Section;

// Stands for any note that has come to this level by `until`.
PlayedNote held_at(double level, double until) {
  const Envelope steady{{{.name = "", .target = level}}, {Stage{}}};
  return {{std::make_shared<const Envelope>(steady), until - 1, 2}};
}

}  // namespace

double Tremolo::at(double time) const {
  const std::complex turn = std::polar(1.0, 2 * std::numbers::pi * rate * (time - origin));
  std::complex<double> sum;
  for (std::size_t k = kHarmonics; k-- > 0;)
    sum = (sum + std::complex(cosines[k], -sines[k])) * turn;
  return 1 + sum.real();
}

Adsr settings_of(const NoteModel& model) {
  const auto curve_of = [&model](const Ramp& ramp) {
    if (model.like) return Curve{};
    return Curve{ramp.shape == Shape::bent ? ramp.bend : 0, ramp.shape == Shape::one_pole,
                 ramp.degree};
  };
  return {.attack = Seconds(model.attack.time),
          .hold = Seconds(model.hold),
          .decay = Seconds(model.decay.time),
          .sustain = model.sustain,
          .release = Seconds(model.release.time),
          .attack_curve = curve_of(model.attack),
          .decay_curve = curve_of(model.decay),
          .release_curve = curve_of(model.release),
          .clamp = false,
          .like = model.like};
}

Envelope envelope_of(const NoteModel& model) {
  Envelope envelope = make_envelope(settings_of(model));
  envelope.power = model.power;
  return envelope;
}

NoteModel completed(NoteModel model, double horizon) {
  if (!model.has_attack) model.attack = {};
  if (!model.has_hold) model.hold = 0;
  if (!model.has_release && !model.is_gate_known) model.gate = std::max(horizon - model.start, 0.0);
  if (model.decay_form == Decay::none) model.sustain = 1;
  if (model.decay_form == Decay::to_silence) model.sustain = 0;
  if (model.decay_form == Decay::cut) {
    model.decay.time = std::max(std::min(model.note_off(), horizon) - model.peak_time(), 0.0);
  }
  return model;
}

NoteModel with_start_at(NoteModel model, double start) {
  const double later = start - model.start;
  if (model.is_start_known || later >= model.attack.time) return model;
  model.attack.bend =
      std::clamp(model.attack.bend * (1 - later / model.attack.time), -kMostBend, kMostBend);
  model.attack.time -= later;
  if (!model.is_gate_known) model.gate = std::max(model.gate - later, 0.0);
  model.start = start;
  model.is_start_known = true;
  return model;
}

NoteModel with_one_pole(NoteModel model, Ramp NoteModel::*which) {
  Ramp& ramp = model.*which;
  const double length = ramp.time;
  const double overshoot = -1 / std::expm1(ramp.bend);
  ramp = {length * kTimeConstants / -ramp.bend, 0, Shape::one_pole};
  if (which == &NoteModel::attack) {
    model.hold = std::max(model.hold + length - ramp.time, 0.0);
    model.has_hold = model.hold > 0 && model.has_decay();
  } else if (which == &NoteModel::decay && model.decay_form != Decay::to_silence) {
    model.decay_form = Decay::to_sustain;
    model.sustain = std::max(1 - (1 - model.sustain) * overshoot, 0.0);
  }
  return model;
}

NoteModel with_fall_as_release(NoteModel model) {
  model.gate = model.attack.time + std::exchange(model.hold, 0);
  model.release = std::exchange(model.decay, {});
  model.sustain = 1;
  model.decay_form = Decay::none;
  model.has_hold = false;
  model.has_release = true;
  return model;
}

ModelCurve::ModelCurve(const NoteModel& model, const ModelCurve* earlier) : start_(model.start) {
  Envelope envelope = envelope_of(model);
  // A program's own mode holds unless the signal shows otherwise.
  if (envelope.retrigger == Retrigger::zero) envelope.retrigger = Retrigger::level;
  envelope_ = std::make_shared<const Envelope>(std::move(envelope));
  const bool takes_over =
      earlier != nullptr && (model.takeover == Takeover::level || model.takeover == Takeover::zero);
  model::Notes notes;
  if (takes_over && model.takeover == Takeover::level) {
    const double level = std::min(earlier->at(start_) / model.gain, 1.0);
    notes.push_back(held_at(std::pow(level, 1 / model.power), start_));
  }
  const double gate = model.has_release ? model.gate : model.gate + kLongestUnclamped.count();
  notes.push_back({{envelope_, start_, gate}, 0, model.gain});
  sections_ = sections_of(notes);
  if (!takes_over) return;

  earlier_envelope_ = earlier->envelope_;
  std::erase_if(sections_, [this](const Section& each) { return each.arc.begin < start_; });
  const std::size_t last = model::index_at(earlier->sections_, start_);
  const std::size_t first = std::min(model::index_at(earlier->sections_, earlier->start_), last);
  const auto before = std::span(earlier->sections_).subspan(first, last + 1 - first);
  sections_.insert(sections_.begin(), before.begin(), before.end());
  sections_[last - first].arc.end = start_;
}

model::Sections ModelCurve::own_sections() const {
  const auto is_own = [this](const Section& each) { return each.arc.begin >= start_; };
  return {std::ranges::find_if(sections_, is_own), sections_.end()};
}

std::vector<double> ModelCurve::corners() const {
  std::vector<double> found;
  for (const Section& section : own_sections()) {
    const double begin = section.arc.begin;
    if (found.empty() || begin > found.back()) found.push_back(begin);
  }
  return found;
}

double ModelCurve::crossing(double level, double early, double late) const {
  constexpr int kHalvings = 30;
  const bool ends_above = at(late) >= level;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = (early + late) / 2;
    ((at(middle) >= level) == ends_above ? late : early) = middle;
  }
  return late;
}

}  // namespace adsr::fit
