#include <algorithm>
#include <cmath>

#include "adsr/analysis/fit/fit.h"
#include "adsr/envelope/dialect_rules.h"

namespace adsr::fit {
namespace {

// The time in which a stage gets halfway to the last level that is seen of it.
struct Landmark {
  double level;
  double time;
};

Landmark landmark(const ModelCurve& curve, double begin, double end) {
  const double level = (curve.at(begin) + curve.at(end)) / 2;
  return {level, curve.crossing(level, begin, end) - begin};
}

// Where the attack and the hold of a held note end, which no setting of a dialect need say.
double peak_time_of(const NoteModel& held, const ModelCurve* earlier) {
  NoteModel sudden = held;
  sudden.decay.time = 0;
  sudden.sustain = 0;
  const std::vector<double> corners = ModelCurve(sudden, earlier).corners();
  const ModelCurve curve(held, earlier);
  return std::ranges::max(corners, {}, [&](double time) {
    return std::pair(std::round(1e3 * curve.at(time) / held.gain), time);
  });
}

// By the upper part of the rise, since the foot of a slow attack is the least sure part of a fit.
void lay_attack(NoteModel& model, const NoteModel& plain, const FitInput& input) {
  constexpr double kFarEnough = 10;  // Times the setting, within which an attack is done.
  const auto times_of = [&input](NoteModel held) {
    held.sustain = 1;
    held.has_release = false;
    const ModelCurve curve(held, input.earlier);
    const double end = held.start + kFarEnough * held.attack.time;
    const auto time_at = [&](double share) {
      return curve.crossing(std::lerp(curve.at(held.start), held.gain, share), held.start, end);
    };
    return std::pair(time_at(0.25), time_at(0.75));
  };
  const auto [early, late] = times_of(plain);
  const auto [own_early, own_late] = times_of(model);
  if (own_late <= own_early) return;
  const double scale = (late - early) / (own_late - own_early);
  model.attack.time *= scale;
  if (model.is_start_known) return;
  const double later = early - scale * (own_early - model.start) - model.start;
  model.start += later;
  if (!model.is_gate_known) model.gate = std::max(model.gate - later, 0.0);
}

// As the program takes them, since a time under its least plays as that.
NoteModel within_bounds(NoteModel model, Dialect dialect) {
  const dialect::Knobs knobs =
      clamped(dialect::entry_of(dialect), dialect::knobs_of(settings_of(model)));
  model.attack.time = knobs.attack;
  model.decay.time = knobs.decay;
  model.release.time = knobs.release;
  return model;
}

// Each time is scaled until its stage gets halfway when the plain fit's does.
NoteModel guess_like(Dialect dialect, const NoteModel& plain, const FitInput& input) {
  constexpr int kRounds = 2;         // Most stages are in proportion to their times.
  constexpr double kFarEnough = 30;  // Times a stage's setting, within which it is halfway.
  const ModelCurve seen(plain, input.earlier);
  const double fall_end = std::min(plain.note_off(), input.horizon);
  const double last = input.release ? plain.note_off() + plain.release.time : input.horizon;
  NoteModel model = plain;
  model.like = dialect;
  model.sustain = std::pow(plain.sustain, plain.power);
  model.power = 1;
  model.has_free_power = false;
  model.is_start_known = input.start.has_value();
  if (plain.decay_form == Decay::cut) model.decay_form = Decay::to_sustain;
  const auto scale = [&](Ramp& ramp, Landmark wanted, bool is_held, const auto& begin_of) {
    for (int round = 0; round < kRounds && wanted.time > 0 && ramp.time > 0; ++round) {
      NoteModel trial = model;
      trial.has_release &= !is_held;
      const double begin = begin_of(trial);
      const double end = begin + kFarEnough * ramp.time;
      const double now =
          ModelCurve(trial, input.earlier).crossing(wanted.level, begin, end) - begin;
      ramp.time *= std::clamp(wanted.time / now, 1 / kFarEnough, kFarEnough);
    }
  };
  if (plain.has_attack) {
    lay_attack(model, plain, input);
  } else {
    // A program's shortest attack is over before a note that is under way is seen.
    const double lead = within_bounds(model, dialect).attack.time;
    model.start -= lead;
    model.gate += lead;
  }
  if (plain.has_decay()) {
    scale(model.decay, landmark(seen, plain.peak_time(), fall_end), true,
          [&](const NoteModel& trial) { return peak_time_of(trial, input.earlier); });
  }
  if (plain.has_release) {
    scale(model.release, landmark(seen, plain.note_off(), std::max(last, plain.note_off())), false,
          [](const NoteModel& trial) { return trial.note_off(); });
  }
  return model;
}

bool has_same_stages(Dialect one, Dialect other) {
  const dialect::Entry& first = dialect::entry_of(one);
  const dialect::Entry& second = dialect::entry_of(other);
  return first.attack.stages == second.attack.stages && first.decay.stages == second.decay.stages &&
         first.release.stages == second.release.stages;
}

bool retriggers_as(Dialect dialect, Takeover takeover) {
  const std::optional<Retrigger> mode = dialect::entry_of(dialect).retrigger;
  // A program with a voice for each note may be played one at a time, and any in several voices.
  if (!mode || takeover == Takeover::silence || takeover == Takeover::overlap) return true;
  return (mode == Retrigger::zero) == (takeover == Takeover::zero);
}

}  // namespace

EnvelopeFit fit_dialect(const FitInput& input, const EnvelopeFit& plain, Dialect dialect) {
  const NoteModel guess = guess_like(dialect, plain.model, input);
  const ModelError model_error =
      Objective(input, plain.model, {}).likeliest_model_error(guess).model_error;
  const Fit fit = Objective(input, plain.model, model_error).minimise(guess);
  EnvelopeFit found = polish(input, fit.model);
  found.model = within_bounds(found.model, dialect);
  return found;
}

Matches find_matches(const FitInput& input, const EnvelopeFit& plain,
                     std::span<const Dialect> dialects) {
  // Shares of the peak: RMS residuals that tell no two fits apart, and one that no fit mends.
  const double same = plain.model.gain * (input.trace.is_tone() ? 0.002 : 0.0005);
  const double hopeless = plain.model.gain * 0.03;
  // The plain form has more unknowns. They take up this share of a misfit, and so many readings'
  // noise.
  constexpr double kAsWell = 0.8;
  constexpr double kChance = 20;
  const Objective objective(input, plain.model, {std::max(plain.model_error.size, same)});
  const double plain_rms = objective.rms_of(objective.evaluate(plain.model));
  std::vector<Match> tried;
  for (const Dialect dialect : dialects) {
    if (!retriggers_as(dialect, plain.model.takeover)) continue;
    const auto twin = std::ranges::find_if(tried, [dialect](const Match& match) {
      return has_same_stages(match.model.like.value_or(dialect), dialect);
    });
    NoteModel guess = twin != tried.end() ? twin->model : guess_like(dialect, plain.model, input);
    guess.like = dialect;
    Fit fit = objective.evaluate(guess);
    const bool is_settled = twin != tried.end() && objective.rms_of(fit) == twin->rms;
    if (!is_settled && objective.rms_of(fit) < hopeless + 2 * plain_rms) {
      fit = objective.minimise(guess);
    }
    tried.push_back({within_bounds(fit.model, dialect), objective.rms_of(fit)});
  }
  std::ranges::stable_sort(tried, {}, &Match::rms);
  const double best = tried.empty() ? plain_rms : std::min(plain_rms, tried.front().rms);
  const double by_chance = best * std::sqrt(kChance / static_cast<double>(objective.size()));
  const double most = std::hypot(std::hypot(best, by_chance),
                                 kAsWell * std::min(best, plain.model_error.size), same);
  std::erase_if(tried, [most](const Match& match) { return match.rms > most; });
  return {std::move(tried), plain_rms > 2 * best && plain.model_error.size > 0};
}

}  // namespace adsr::fit
