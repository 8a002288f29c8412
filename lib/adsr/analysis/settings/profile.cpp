#include "adsr/analysis/settings/profile.h"

#include <algorithm>
#include <cmath>

namespace adsr::settings {
namespace {

using gating::NoteFit;
using gating::Unknown;

// Errors are sums of squared deviations. Noise alone changes one by more than this, as one value
// moves, about once in ten million times.
constexpr double kClearly = 30;

// A real synth is never quite the model. What is left of that in one fit may count so many times
// more in another, without any setting being the cause.
constexpr double kMisfitGrowth = 3;

constexpr double kNegligible = 1;
constexpr double kSettled = 0.003;  // Of the error. Fits are compared far more coarsely than this.

// A value that is just far off may be fitted a little nearer, to this share of the distance.
constexpr double kFittedFar = 0.97;

}  // namespace

Profile::Profile(Scene scene, std::vector<Bounded> settings)
    : scene_(std::move(scene)), settings_(std::move(settings)) {
  scene_.problem.settled = kSettled;
  move_ = scene_.problem.criteria.time_tolerance(0, scene_.problem.notes.back().period);
  within_tolerance_ = fit(unknowns_from(nullptr, &Bounded::tolerance, move_), kNegligible);
  near_ = fit(unknowns_from(&within_tolerance_, &Bounded::far, 0), kNegligible);
}

// The gates come first. A jump gives a descent no slope to follow, so each gate event is also tried
// earlier and later, by up to `move` seconds.
std::vector<Unknown> Profile::unknowns_from(const NoteFit* start, double Bounded::*reach,
                                            double move) const {
  std::vector<Unknown> unknowns = scene_.gates;
  for (const Bounded& setting : settings_) {
    Unknown& unknown = unknowns.emplace_back(setting.suspect.unknown);
    unknown.guesses.resize(1);
    unknown.low = std::max(setting.suspect.asked() - setting.*reach, 0.0);
    unknown.high = setting.suspect.asked() + setting.*reach;
    if (!setting.suspect.is_time) unknown.high = std::min(unknown.high, 1.0);
  }
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    Unknown& unknown = unknowns[i];
    if (start != nullptr)
      unknown.guesses = {std::clamp(start->values[i], unknown.low, unknown.high)};
    if (i >= scene_.gates.size() || move == 0) continue;
    for (const double share : {-0.5, 0.5, -1.0, 1.0})
      unknown.guesses.push_back(
          std::clamp(unknown.guesses.front() + share * move, unknown.low, unknown.high));
  }
  return unknowns;
}

NoteFit Profile::fit(const std::vector<Unknown>& unknowns, double enough) const {
  gating::NoteProblem problem = scene_.problem;
  problem.enough = enough;
  return fit_notes(problem, unknowns);
}

double Profile::clearly_above(double error) const {
  // The error that noise leaves has a variance of twice its mean.
  const double of_noise = scene_.noise_error + 2 * std::sqrt(2 * scene_.noise_error);
  return error + kClearly + kMisfitGrowth * std::max(error - of_noise, 0.0);
}

// With this setting anywhere, and the others within their tolerances.
NoteFit Profile::free_fit(std::size_t setting) const {
  const std::size_t place = scene_.gates.size() + setting;
  const Suspect& suspect = settings_[setting].suspect;
  const auto fit_from = [&](const NoteFit* start) {
    std::vector<Unknown> unknowns = unknowns_from(start, &Bounded::tolerance, move_);
    Unknown& own = unknowns[place] = suspect.unknown;
    own.guesses.push_back(near_.values[place]);
    own.low = 0;
    if (!suspect.is_time) own.high = 1;
    // A fit tries each guess of its first unknown with the best guesses of all the others.
    std::rotate(unknowns.begin(), unknowns.begin() + std::ptrdiff_t(place),
                unknowns.begin() + std::ptrdiff_t(place) + 1);
    NoteFit found = fit(unknowns, kNegligible);
    std::rotate(found.values.begin(), found.values.begin() + 1,
                found.values.begin() + std::ptrdiff_t(place) + 1);
    return found;
  };
  return std::min(fit_from(nullptr), fit_from(&near_),
                  [](const NoteFit& one, const NoteFit& other) { return one.error < other.error; });
}

// A setting that has none where the others are as asked can only make up for one of those.
bool Profile::has_effect(std::size_t setting, double value, const NoteFit& gated) const {
  const std::vector<Unknown> unknowns = unknowns_from(nullptr, &Bounded::tolerance, 0);
  std::vector<double> values = gated.values;
  for (std::size_t i = scene_.gates.size(); i < values.size(); ++i)
    values[i] = unknowns[i].guesses.front();
  const double as_asked = evaluate(scene_.problem, unknowns, values).error;
  values[scene_.gates.size() + setting] = value;
  return std::abs(evaluate(scene_.problem, unknowns, values).error - as_asked) >= kNegligible;
}

// Whether a fit comes under the bar. Where a stage has only a sample or two, each place of the
// note-on is a minimum of its own, so many are tried: in turn from the known fit, and from the
// settings as they were asked for.
bool Profile::reaches_from_any_place(double bar, const NoteFit& known, const Start& start) const {
  constexpr int kPlaces = 8;
  for (int place = -kPlaces; place <= kPlaces; ++place) {
    std::vector<Unknown> unknowns = start(place % 2 == 0 ? &known : nullptr);
    Unknown& first = unknowns.front();
    first.guesses = {
        std::clamp(known.values.front() + move_ * place / kPlaces, first.low, first.high)};
    if (fit(unknowns, bar).error <= bar) return true;
  }
  return false;
}

std::optional<Contradiction> Profile::contradiction() const {
  if (within_tolerance_.error < clearly_above(scene_.noise_error / 2)) return {};
  std::size_t setting = 0;
  std::optional<NoteFit> best;
  double least_near = within_tolerance_.error;  // Of the fits in which no setting is far off.
  for (std::size_t i = 0; i < settings_.size(); ++i) {
    NoteFit free = free_fit(i);
    const double distance =
        std::abs(free.values[scene_.gates.size() + i] - settings_[i].suspect.asked());
    if (distance < kFittedFar * settings_[i].far) {
      least_near = std::min(least_near, free.error);
      continue;
    }
    // A decay that is never seen is explained by a time of 0, but a level is the plainer cause.
    const auto rank = [this](std::size_t index, const NoteFit& fit) {
      return fit.error + (settings_[index].suspect.is_time ? 2 * kNegligible : 0);
    };
    if (best && rank(i, free) >= rank(setting, *best)) continue;
    setting = i;
    best = std::move(free);
  }
  if (!best || least_near <= clearly_above(best->error)) return {};
  const double value = best->values[scene_.gates.size() + setting];
  // The better fit may owe more to where it put the gates than to its settings.
  const auto within_tolerance = [this](const NoteFit* start) {
    return unknowns_from(start, &Bounded::tolerance, move_);
  };
  if (!has_effect(setting, value, *best) ||
      reaches_from_any_place(clearly_above(best->error), *best, within_tolerance))
    return {};
  const bool shifts =
      !scene_.problem.criteria.is_absolute && !scene_.problem.criteria.has_found_gates;
  return Contradiction{setting, value, best->placement.later_by(shifts ? best->values.front() : 0)};
}

bool Profile::is_poor() const {
  return near_.error >
         clearly_above(scene_.noise_error) + static_cast<double>(scene_.problem.readings.size());
}

bool Profile::rules_out(std::size_t setting, double value) const {
  const std::size_t place = scene_.gates.size() + setting;
  const bool is_time = settings_[setting].suspect.is_time;
  const auto fixed_at = [&](double fixed, const NoteFit* start, double move) {
    std::vector<Unknown> unknowns = unknowns_from(start, &Bounded::far, move);
    unknowns[place].guesses = {unknowns[place].low = unknowns[place].high = fixed};
    return unknowns;
  };
  const double bar = clearly_above(near_.error);
  const auto fit_from = [&](const NoteFit& start, double fixed) {
    return fit(fixed_at(fixed, &start, is_time ? fixed - start.values[place] : 0), bar);
  };
  if (fit_from(near_, value).error <= bar) return false;
  // A level is a share of the peak, which any short stage may hide between two samples.
  const bool has_few_samples = is_time ? settings_[setting].has_few_samples
                                       : std::ranges::any_of(settings_, &Bounded::has_few_samples);
  if (!has_few_samples) return true;

  // A descent cannot find a ramp that lies between two samples. But one that is shortened by halves
  // keeps the sample that it has.
  constexpr int kMostHalvings = 10;
  if (is_time && near_.values[place] > 2 * value) {
    NoteFit shorter = near_;
    for (int i = 0; i < kMostHalvings && shorter.values[place] > 2 * value; ++i)
      shorter = fit_from(shorter, shorter.values[place] / 2);
    if (fit_from(shorter, value).error <= bar) return false;
  }
  return !reaches_from_any_place(
      bar, near_, [&](const NoteFit* start) { return fixed_at(value, start, move_); });
}

}  // namespace adsr::settings
