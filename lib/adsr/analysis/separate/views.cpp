#include <algorithm>
#include <cmath>
#include <numeric>

#include "adsr/analysis/numeric/statistics.h"
#include "adsr/analysis/separate/harmonics.h"

namespace adsr::separate {
namespace {

using Partial = Harmonics::Partial;
using Powers = std::vector<double>;

// Of every `stride`th harmonic from `first` up to `end`.
Powers even_mean(const Harmonics& harmonics, std::size_t first, std::size_t end,
                 std::size_t stride = 1) {
  Powers sums(harmonics.times.size());
  for (std::size_t k = first; k < end; k += stride) {
    const Partial& partial = harmonics.partials[k];
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += partial.powers[i] / partial.mean;
  }
  return sums;
}

// Well under its cutoff, a low-pass changes the logarithm of a power by the square of its
// frequency.
Powers carried_to_zero(const Partial& low, const Partial& high) {
  const double weight = 1 / (std::pow(double(high.number) / low.number, 2) - 1);
  Powers powers(low.powers.size());
  std::ranges::transform(
      low.powers, high.powers, powers.begin(),
      [weight](double lower, double higher) { return lower * std::pow(lower / higher, weight); });
  return powers;
}

// How unevenly the low harmonics have moved from their mean powers, in nepers: the median second
// difference from one to the next, which a filter leaves small.
double scatter_at(const Harmonics& harmonics, std::size_t instant) {
  constexpr std::size_t kMostPartials = 10;
  constexpr double kOverNoise = 100;
  constexpr double kFaint = 1e-3;  // Of the total; what a filter has closed on is mere rounding.
  const double least = std::max(kOverNoise * harmonics.noise, kFaint * harmonics.totals[instant]);
  std::vector<double> moves;
  for (const Partial& partial : harmonics.partials) {
    if (moves.size() == kMostPartials) break;
    if (partial.powers[instant] > least)
      moves.push_back(std::log(partial.powers[instant] / partial.mean) / 2);
  }
  std::vector<double> turns{0};
  for (std::size_t k = 2; k < moves.size(); ++k)
    turns.push_back(std::abs(moves[k - 2] - 2 * moves[k - 1] + moves[k]));
  return numeric::quantile(turns, 0.5);
}

}  // namespace

double gap_between(std::span<const double> powers, std::span<const double> other,
                   std::span<const double> times) {
  constexpr double kAveraged = 0.04;  // Seconds.
  std::vector<double> levels;
  std::vector<double> other_levels;
  for (std::size_t first = 0, end = 0; first < times.size(); first = end) {
    while (end < times.size() && times[end] < times[first] + kAveraged) ++end;
    const auto level_of = [&](std::span<const double> all) {
      const auto part = all.subspan(first, end - first);
      return std::sqrt(std::reduce(part.begin(), part.end()) / static_cast<double>(part.size()));
    };
    levels.push_back(level_of(powers));
    other_levels.push_back(level_of(other));
  }
  const double scale = std::reduce(levels.begin(), levels.end()) /
                       std::reduce(other_levels.begin(), other_levels.end());
  double gap = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    gap = std::max(gap, std::abs(levels[i] - scale * other_levels[i]));
  }
  return gap / std::ranges::max(levels);
}

View even_view(const Harmonics& harmonics) {
  constexpr std::size_t kFewestPartials = 6;
  const std::size_t count = harmonics.partials.size();
  if (count < kFewestPartials) return {harmonics.totals, 1};
  const auto gap = [&](const Powers& one, const Powers& other) {
    return gap_between(one, other, harmonics.times);
  };
  // The mean of two halves is off by about half of the distance between them.
  const double by_height =
      gap(even_mean(harmonics, 0, count / 2), even_mean(harmonics, count / 2, count));
  const double by_turns = gap(even_mean(harmonics, 0, count, 2), even_mean(harmonics, 1, count, 2));
  return {even_mean(harmonics, 0, count), std::max(by_height, by_turns) / 2};
}

View lowest_view(const Harmonics& harmonics) {
  constexpr double kLeastShare = 0.1;  // Under a high-pass, the lowest harmonics move together.
  const std::vector<Partial>& partials = harmonics.partials;
  if (partials.size() < 2) return {harmonics.totals, 1};
  const Powers& lowest = partials[0].powers;
  const auto is_strong = [](double power, double total) { return power > kLeastShare * total; };
  if (!std::ranges::equal(lowest, harmonics.totals, is_strong)) return {harmonics.totals, 1};
  Powers powers = carried_to_zero(partials[0], partials[1]);
  const Powers check = partials.size() > 2 ? carried_to_zero(partials[0], partials[2]) : lowest;
  const auto gap = [&](const Powers& one, const Powers& other) {
    return gap_between(one, other, harmonics.times);
  };
  double uncertainty = gap(powers, check);
  if (partials.size() > 2) {
    // A low-pass parts the higher pair more. Else it is the lowest harmonic that strays.
    const Powers& second = partials[1].powers;
    uncertainty += std::max(gap(lowest, second) - gap(second, partials[2].powers), 0.0);
  }
  return {std::move(powers), uncertainty};
}

bool keeps_its_timbre(const Harmonics& harmonics) {
  constexpr std::size_t kMostPartials = 4;
  constexpr double kImmaterial = 0.003;  // Of the peak, RMS.
  const Powers& totals = harmonics.totals;
  const double total = std::reduce(totals.begin(), totals.end());
  const auto count = static_cast<double>(totals.size());
  const double allowed = kImmaterial * kImmaterial * std::ranges::max(totals);
  const auto is_steady = [&](const Partial& partial) {
    const double share = partial.mean * count / total;
    double squares = 0;
    for (std::size_t i = 0; i < totals.size(); ++i) {
      squares += std::pow(std::sqrt(partial.powers[i] / share) - std::sqrt(totals[i]), 2);
    }
    // A weak harmonic is allowed more, since it wavers with any fault of a codec.
    return squares / count < (allowed + harmonics.noise) / share;
  };
  const std::span all(harmonics.partials);
  return std::ranges::all_of(all.first(std::min(all.size(), kMostPartials)), is_steady);
}

bool has_reverb(const Harmonics& harmonics) {
  constexpr std::size_t kFewestInTail = 8;
  constexpr double kBody = 0.02;  // Powers, as shares of the highest.
  constexpr double kTail = 0.005;
  constexpr double kPlainScatter = 0.15;
  constexpr double kFarMore = 3;
  const Powers& totals = harmonics.totals;
  const double highest = std::ranges::max(totals);
  std::vector<double> body;
  std::vector<double> tail;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    if (totals[i] > kBody * highest) {
      body.push_back(scatter_at(harmonics, i));
      tail.clear();
    } else if (totals[i] < kTail * highest) {
      tail.push_back(scatter_at(harmonics, i));
    }
  }
  if (body.empty() || tail.size() < kFewestInTail) return false;
  return numeric::quantile(tail, 0.5) >
         std::max(kPlainScatter, kFarMore * numeric::quantile(body, 0.8));
}

}  // namespace adsr::separate
