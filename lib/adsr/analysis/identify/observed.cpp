#include <algorithm>
#include <cmath>

#include "adsr/analysis/identify/note_reader.h"

namespace adsr::identify {
namespace {

using fit::Decay;
using fit::NoteModel;
using fit::Ramp;

// A fall that is seen to go under this share of the peak is taken to reach 0.
constexpr double kNearlySilent = 0.05;

// Standard errors past which a value is unobserved: of a time, as a share of it; of a level; and
// of a note-off, in seconds.
constexpr double kUnknownTime = 0.08;
constexpr double kUnknownLevel = 0.02;
constexpr double kUnknownInstant = 0.01;

class SettingsReader {
 public:
  SettingsReader(const fit::FitInput& input, const NoteModel& model, const NoteModel& errors)
      : input_(input),
        trace_(input.trace),
        model_(model),
        errors_(errors),
        curve_(model, input.earlier),
        last_seen_(std::min(input.horizon, trace_.end())),
        left_(curve_.at(last_seen_) / model.gain) {}

  NoteFinding read(double origin) && {
    note_.start = Seconds(model_.start);
    note_.gate = Seconds(model_.gate);
    note_.settings = settings_of(model_);
    note_.power = model_.power;
    note_.peak = model_.gain;
    note_.has_decay = model_.has_decay();
    note_.has_release = model_.has_release;
    if (model_.takeover == fit::Takeover::level) note_.retrigger = Retrigger::level;
    if (model_.takeover == fit::Takeover::zero) note_.retrigger = Retrigger::zero;
    note_.overlaps = model_.takeover == fit::Takeover::overlap;
    read_attack(origin);
    read_decay();
    hide_unseen_peak(origin);
    read_release();
    stop_at_full_scale();
    if (left_ > kNearlySilent) note_.remarks.emplace_back(remark::CutOff{left_});
    return std::move(note_);
  }

 private:
  Adsr& settings() { return note_.settings; }

  void hide(std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
      if (note_.shows(key)) note_.unobserved.push_back(key);
    }
  }

  // Returns whether it is a jump from one sample to the next.
  bool read_ramp(std::string_view key, Ramp NoteModel::*ramp, Seconds& time, Curve& curve) {
    constexpr double kOneStep = 1.001;
    const double length = (model_.*ramp).time;
    // A tone shows only the first half of a one-pole, and its window rounds any short ramp into
    // one.
    const bool is_halved =
        trace_.is_tone() && (model_.*ramp).shape == fit::Shape::one_pole && !model_.like;
    if (length > (is_halved ? 3 : kOneStep) * trace_.resolution()) {
      if ((errors_.*ramp).time > std::max(kUnknownTime * length, trace_.resolution())) hide({key});
      return false;
    }
    curve = {};
    if (is_halved) time /= 2;
    if (!trace_.is_tone()) {
      time = Seconds(0);
      return true;
    }
    hide({key});
    note_.remarks.emplace_back(remark::TooShort{key, Seconds(trace_.window)});
    return false;
  }

  // The first sample that shows a jump.
  [[nodiscard]] double sample_after(double begin, const Ramp& ramp) const {
    return trace_.time(trace_.index_at(begin + ramp.time / 2));
  }

  void start_at(double start) {
    note_.gate = std::max(note_.start + note_.gate - Seconds(start), Seconds(0));
    note_.start = Seconds(start);
  }

  void read_attack(double origin) {
    constexpr double kRoundedFoot = 0.02;  // Of the attack.
    Adsr& adsr = settings();
    if (!model_.has_attack) {
      hide({"attack"});
      note_.remarks.emplace_back(input_.earlier != nullptr ? remark::Unseen::legato
                                                           : remark::Unseen::under_way);
      return start_at(model_.start < origin + kOnFrame * trace_.step() ? origin : model_.start);
    }
    if (read_ramp("attack", &NoteModel::attack, adsr.attack, adsr.attack_curve)) {
      start_at(sample_after(model_.start, model_.attack));
    }
    const double missing = origin - note_.start.count();
    // A first sample that is already one step up puts the start one frame early.
    const double allowed = 1.5 * trace_.resolution() + kRoundedFoot * adsr.attack.count();
    if (missing > allowed || (adsr.attack == Seconds(0) && missing > -trace_.step() / 2)) {
      hide({"attack"});
      note_.remarks.emplace_back(remark::Unseen::under_way);
      adsr.attack = std::max(adsr.attack - Seconds(std::max(missing, 0.0)), Seconds(0));
    }
    if (missing > -kOnFrame * trace_.step()) start_at(origin);
    const double last = std::min(model_.note_off(), last_seen_);
    const bool is_cut = curve_.at(last) < (1 - kUnknownLevel) * model_.gain ||
                        model_.start + model_.attack.time > last - trace_.resolution();
    if (is_cut && model_.peak_time() > last - trace_.resolution()) {
      if (model_.attack.shape != fit::Shape::one_pole) hide({"attack", "peak"});
      hide({"decay", "sustain"});
    }
  }

  // The first part of a bend is a one-pole's too, so a one-pole must be seen to settle, unless the
  // release is of its kind.
  [[nodiscard]] bool is_decay_cut() const {
    constexpr double kSettled = 2.0 / 3;  // Of a one-pole's time; 1% of the way is then left.
    if (model_.decay_form != Decay::to_sustain) return model_.decay_form == Decay::cut;
    const double seen = std::min(model_.note_off(), last_seen_) - model_.peak_time();
    if (model_.like) return false;
    if (model_.decay.shape != fit::Shape::one_pole) return seen < model_.decay.time;
    return seen < kSettled * model_.decay.time &&
           !(model_.has_release && model_.release.shape == fit::Shape::one_pole &&
             model_.release.time > trace_.resolution());
  }

  void read_decay() {
    Adsr& adsr = settings();
    if (!model_.has_decay()) {
      hide({"decay"});
      // Without a release, the plateau may as well be a hold; without an attack, any sustain.
      if (!model_.has_release) hide({"hold", "sustain"});
      if (!model_.has_attack) hide({"sustain", "peak"});
      return;
    }
    read_ramp("decay", &NoteModel::decay, adsr.decay, adsr.decay_curve);
    if (errors_.sustain > kUnknownLevel) hide({"sustain"});
    if (model_.decay_form == Decay::to_silence) {
      if (left_ > kNearlySilent) hide({"decay", "sustain"});
      // The gate must outlast the tail.
      const double tail = adsr.decay_curve.exponential || adsr.like ? 2 : 1;
      if (!model_.is_gate_known && !model_.has_release && !adsr.like) {
        note_.gate = std::min(note_.gate, adsr.attack + adsr.hold + tail * adsr.decay);
      }
    }
    if (!is_decay_cut()) return;
    hide({"decay", "sustain"});
    if (model_.has_release) note_.remarks.emplace_back(remark::Unseen::released_in_decay);
  }

  // The first level of a note that is under way need not be its peak, unless it is full scale. A
  // fall to silence is the same from any level.
  void hide_unseen_peak(double origin) {
    const double top = model_.start + model_.attack.time;
    if (note_.shows("attack") || !input_.is_under_way || top > origin + 2 * trace_.resolution())
      return;
    if (!trace_.is_tone() && trace_.levels.front() == 1) return;
    hide({"peak"});
    if (model_.decay_form != Decay::to_silence) hide({"decay", "sustain"});
  }

  void read_release() {
    Adsr& adsr = settings();
    if (!model_.has_release) {
      hide({"release"});
      if (!model_.is_gate_known) hide({"gate"});
      return;
    }
    // On a tone, the first part of a bend passes for a one-pole.
    const bool is_cut_pole = model_.release.shape == fit::Shape::one_pole && !model_.like &&
                             trace_.is_tone() && left_ > kNearlySilent;
    if (input_.release || is_cut_pole) hide({"release"});
    const bool jumps = read_ramp("release", &NoteModel::release, adsr.release, adsr.release_curve);
    if (jumps && !model_.is_gate_known) {
      note_.gate = Seconds(sample_after(model_.note_off(), model_.release)) - note_.start;
    }
    const bool is_unsure = errors_.gate > kUnknownInstant + errors_.start;
    if (!jumps && note_.shows("release") && is_unsure) hide({"release"});
    if (is_unsure && model_.release.time > trace_.resolution()) hide({"gate"});
  }

  // A generator that steps from frame to frame stops at 1, a little off where its lines meet.
  void stop_at_full_scale() {
    constexpr double kDrift = 1e-5;
    constexpr double kMostOvershoot = 1.05;
    if (trace_.is_tone() || note_.peak < 1 - kDrift || note_.peak > kMostOvershoot) return;
    if (trace_.highest() > 1 || (note_.peak < 1 && trace_.highest() < 1)) return;
    if (model_.attack.shape == fit::Shape::one_pole || settings().like) return;
    if (note_.has_decay) {
      settings().sustain =
          std::min(settings().sustain * std::pow(note_.peak, 1 / note_.power), 1.0);
    }
    note_.peak = 1;
  }

  const fit::FitInput& input_;
  const measure::Trace& trace_;
  const NoteModel& model_;
  const NoteModel& errors_;
  fit::ModelCurve curve_;
  double last_seen_;
  double left_;  // The share of the peak that still sounds then.
  NoteFinding note_;
};

}  // namespace

NoteModel as_played(const NoteModel& model) {
  constexpr double kShortestGate = 0.02;  // Seconds on the plateau; less is a pluck's hold.
  const bool is_released = model.decay_form == Decay::to_silence && !model.is_gate_known &&
                           !model.has_release && model.hold >= kShortestGate;
  return is_released ? with_fall_as_release(model) : model;
}

NoteFinding read_settings(const fit::FitInput& input, const NoteModel& model,
                          const NoteModel& errors, double origin) {
  return SettingsReader(input, model, errors).read(origin);
}

}  // namespace adsr::identify
