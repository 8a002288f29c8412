#include "adsr/analysis/separate/separation.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "adsr/analysis/numeric/spectrum.h"
#include "adsr/analysis/separate/harmonics.h"
#include "adsr/analysis/separate/voices.h"

namespace adsr::separate {
namespace {

using Basis = Separation::Basis;
using Kind = Modulation::Kind;

Harmonics all_harmonics(const Tone& tone) {
  constexpr double kLeastShare = 0.005;
  return measure_harmonics(
      tone, calm_instants(tone, kLeastShare, std::numeric_limits<std::size_t>::max()));
}

// A steady tone costs no more than these.
Harmonics some_harmonics(const Tone& tone) {
  constexpr std::size_t kLooks = 24;
  constexpr double kLeastShare = 0.05;
  return measure_harmonics(tone, calm_instants(tone, kLeastShare, kLooks));
}

bool shows_harmonics(const Harmonics& some) {
  constexpr std::size_t kFewestInstants = 6;
  return some.times.size() >= kFewestInstants && !some.partials.empty();
}

bool is_steady(const Tone& tone, const Harmonics& some) {
  if (!shows_harmonics(some)) return true;
  return some.partials.size() == 1 ? keeps_its_pitch(tone, some) : keeps_its_timbre(some);
}

// So that dividing by it keeps the energy.
measure::Factor normalised(measure::Factor factor, const Harmonics& harmonics) {
  double with = 0;
  double without = 0;
  for (std::size_t i = 0; i < harmonics.times.size(); ++i) {
    with += harmonics.totals[i];
    without += harmonics.totals[i] / factor.at(harmonics.times[i]);
  }
  for (double& value : factor.values) value *= without / with;
  return factor;
}

// If it goes round once or more.
std::optional<double> rate_of(const measure::Factor& factor) {
  constexpr double kStep = 0.005;  // Seconds.
  constexpr double kFastest = 20;  // Hertz.
  const double length = factor.times.back() - factor.times.front();
  std::vector<double> values(static_cast<std::size_t>(length / kStep));
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = factor.at(factor.times.front() + kStep * static_cast<double>(i));
  }
  return numeric::strongest_rate(values, kStep, 1 / length, kFastest);
}

std::vector<Modulation> panning_of(const Tone& tone, const Harmonics& some) {
  constexpr double kLeastSwing = 0.05;  // Of the first channel's share of the power.
  if (!shows_harmonics(some)) return {};
  const auto [low, high] = std::ranges::minmax(some.balances);
  if (high - low < kLeastSwing) return {};
  const Harmonics all = all_harmonics(tone);
  const measure::Factor balance{all.times, all.balances};
  return {{Kind::panning, rate_of(balance), balance.depth()}};
}

std::optional<Separation> by_voices(const Tone& tone, const Harmonics& harmonics) {
  constexpr std::size_t kMostBands = 10;
  constexpr std::size_t kLowest = 3;  // Harmonics that a filter may leave alone.
  const std::size_t most =
      std::max(kMostBands / std::min<std::size_t>(tone.signal.channels(), 2), kLowest);
  std::optional<Beating> beating = find_beating(tone, harmonics, most);
  const bool is_filtered = !beating && harmonics.partials.size() > kLowest;
  if (is_filtered) beating = find_beating(tone, harmonics, kLowest);
  if (!beating) return {};
  Separation found{Basis::voices, std::move(beating->factor)};
  found.modulations = {{Kind::beating, beating->rate, found.factor.depth()}};
  // That bound is for the worst residual. A filter's comes near it, and others do not.
  found.uncertainty = beating->uncertainty * (is_filtered ? 1 : 0.5);
  return found;
}

measure::Factor lowest_share(const Harmonics& harmonics) {
  if (harmonics.partials.empty()) return {};
  measure::Factor share{harmonics.times, harmonics.partials.front().powers};
  for (std::size_t i = 0; i < share.values.size(); ++i) share.values[i] /= harmonics.totals[i];
  return share;
}

Separation by_view(const Harmonics& harmonics) {
  constexpr double kAgrees = 0.01;  // Shares of the peak.
  constexpr double kUseless = 0.12;
  const View even = even_view(harmonics);
  const View lowest = lowest_view(harmonics);
  const bool is_even = even.uncertainty < lowest.uncertainty;
  const View& best = is_even ? even : lowest;
  measure::Factor factor{harmonics.times, harmonics.totals};
  for (std::size_t i = 0; i < factor.values.size(); ++i) factor.values[i] /= best.powers[i];
  Separation found{Basis::view, normalised(std::move(factor), harmonics), {}, best.uncertainty};
  const bool is_useless = best.uncertainty > kUseless;
  const Kind kind = has_reverb(harmonics)    ? Kind::reverb
                    : is_even && !is_useless ? Kind::chorus
                                             : Kind::timbre;
  // Without a view, the lowest harmonic's share of the power tells how much the timbre changes.
  const double depth = (is_useless ? lowest_share(harmonics) : found.factor).depth();
  found.modulations = {{kind, kind == Kind::chorus ? rate_of(found.factor) : std::nullopt, depth}};
  const double gap = gap_between(harmonics.totals, best.powers, harmonics.times);
  if (is_useless || gap < kAgrees) found.factor = {};
  if (gap < kAgrees && best.uncertainty < kAgrees && kind != Kind::reverb) return {};
  return found;
}

}  // namespace

bool Separation::has(Modulation::Kind kind) const {
  return std::ranges::find(modulations, kind, &Modulation::kind) != modulations.end();
}

bool is_steady(const Tone& tone) {
  return is_steady(tone, some_harmonics(tone));
}

Separation separate(const Tone& tone) {
  const Harmonics some = some_harmonics(tone);
  if (is_steady(tone, some)) return {.modulations = panning_of(tone, some)};
  const Harmonics harmonics = all_harmonics(tone);
  if (std::optional<Separation> found = by_voices(tone, harmonics)) return std::move(*found);
  if (some.partials.size() == 1) return {Basis::wavering, {}, panning_of(tone, some)};
  return by_view(harmonics);
}

}  // namespace adsr::separate
