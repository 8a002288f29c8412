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

}  // namespace

Profile::Profile(Scene scene, std::vector<Bounded> settings)
    : scene_(std::move(scene)), settings_(std::move(settings)) {
  scene_.problem.settled = 0.003;
  const double tolerance =
      scene_.problem.criteria.time_tolerance(0, scene_.problem.notes.back().period);
  within_tolerance_ = fit(unknowns_from(nullptr, &Bounded::tolerance, tolerance), kNegligible);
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
    if (start != nullptr) unknown.guesses = {start->values[i]};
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

std::optional<Contradiction> Profile::contradiction() const {
  const double asked = within_tolerance_.error;
  if (asked < clearly_above(scene_.noise_error / 2)) return {};
  std::optional<Contradiction> found;
  double least = asked;
  for (std::size_t i = 0; i < settings_.size(); ++i) {
    const std::size_t place = scene_.gates.size() + i;
    const Suspect& suspect = settings_[i].suspect;
    for (const NoteFit* const start : {static_cast<const NoteFit*>(nullptr), &within_tolerance_}) {
      std::vector<Unknown> unknowns = unknowns_from(start, &Bounded::tolerance, 0);
      unknowns[place].guesses = suspect.unknown.guesses;
      unknowns[place].guesses.push_back(near_.values[place]);
      unknowns[place].low = 0;
      unknowns[place].high = suspect.is_time ? suspect.unknown.high : 1;
      const NoteFit free = fit(unknowns, kNegligible);
      if (free.error >= least) continue;
      least = free.error;
      const double value = free.values[place];
      const bool is_far = std::abs(value - suspect.asked()) >= settings_[i].far;
      found = is_far && asked > clearly_above(free.error) ? std::optional(Contradiction{i, value})
                                                          : std::nullopt;
    }
  }
  return found;
}

bool Profile::rules_out(std::size_t setting, double value) const {
  const std::size_t place = scene_.gates.size() + setting;
  const double move = settings_[setting].suspect.is_time ? value - near_.values[place] : 0;
  std::vector<Unknown> unknowns = unknowns_from(&near_, &Bounded::far, move);
  unknowns[place].guesses = {unknowns[place].low = unknowns[place].high = value};
  const double bar = clearly_above(near_.error);
  return fit(unknowns, bar).error > bar;
}

}  // namespace adsr::settings
