#include "adsr/analysis/separate/harmonics.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "adsr/analysis/numeric/spectrum.h"
#include "adsr/core/units.h"

namespace adsr::separate {
namespace {

constexpr double kWindows = 4;  // A Hann window so long keeps each harmonic within its own band.

std::vector<double> hann(double length) {
  const double reach = std::floor(length / 2);
  std::vector<double> weights(static_cast<std::size_t>(2 * reach + 1));
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] =
        std::pow(std::cos(std::numbers::pi * (static_cast<double>(i) - reach) / length), 2);
  }
  return weights;
}

// Without their mean, which is a recording's offset.
std::vector<double> windowed(std::span<const float> samples, Frame middle,
                             std::span<const double> weights) {
  std::vector<double> values(weights.size());
  const Frame first = middle - std::ssize(weights) / 2;
  double sum = 0;
  double total = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Frame frame = std::clamp<Frame>(first + Frame(i), 0, std::ssize(samples) - 1);
    values[i] = weights[i] * samples[static_cast<std::size_t>(frame)];
    sum += values[i];
    total += weights[i];
  }
  const double mean = sum / total;
  for (std::size_t i = 0; i < weights.size(); ++i) values[i] -= weights[i] * mean;
  return values;
}

void drop_absent(Harmonics& harmonics) {
  constexpr double kLeak = 0.01;      // Of a neighbour; the window lets a tenth of this through.
  constexpr double kFaintest = 1e-5;  // Of the strongest: 50 dB down.
  constexpr double kOverNoise = 30;
  std::vector<Harmonics::Partial>& partials = harmonics.partials;
  std::vector<double> means{0};
  for (Harmonics::Partial& partial : partials) {
    partial.mean = std::reduce(partial.powers.begin(), partial.powers.end()) /
                   static_cast<double>(std::max<std::size_t>(partial.powers.size(), 1));
    means.push_back(partial.mean);
  }
  means.push_back(0);
  const double least = std::max(kFaintest * std::ranges::max(means), kOverNoise * harmonics.noise);
  std::erase_if(partials, [&](const Harmonics::Partial& partial) {
    const auto own = static_cast<std::size_t>(partial.number);
    return partial.mean <= std::max(least, kLeak * std::max(means[own - 1], means[own + 1]));
  });
}

}  // namespace

std::vector<double> calm_instants(const Tone& tone, double least_share, std::size_t most) {
  constexpr std::size_t kReach = 4;  // Points in half of the Hann window.
  constexpr double kMostTurn = 0.2;  // Of the level, over that reach.
  constexpr double kOverNoise = 4;
  const measure::Trace& trace = tone.trace;
  const double least =
      std::max(least_share * trace.highest(), kOverNoise * trace.noise.floor_rms());
  std::vector<double> calm;
  for (std::size_t i = kReach; i + kReach < trace.size(); i += 2) {
    const double level = trace.levels[i];
    const auto is_straight = [&](std::size_t middle, std::size_t reach) {
      const double ends = trace.levels[middle - reach] + trace.levels[middle + reach];
      return std::abs(ends - 2 * trace.levels[middle]) < kMostTurn * level;
    };
    const double low = std::min(trace.levels[i - kReach], trace.levels[i + kReach]);
    // A peak between the middle and an end would spread one harmonic over its neighbours.
    if (level > least && low > kMostTurn * level && is_straight(i, kReach) &&
        is_straight(i - kReach / 2, kReach / 2) && is_straight(i + kReach / 2, kReach / 2)) {
      calm.push_back(trace.time(i));
    }
  }
  if (calm.size() <= most) return calm;
  // Each from its own share of the time, at a place that no beat can keep step with.
  std::vector<double> picked(most);
  const double share = static_cast<double>(calm.size()) / static_cast<double>(most);
  for (std::size_t i = 0; i < most; ++i) {
    const auto count = static_cast<double>(i);
    const double place = count + std::fmod(count * count * std::numbers::phi, 1.0);
    picked[i] = calm[static_cast<std::size_t>(place * share)];
  }
  return picked;
}

Harmonics measure_harmonics(const Tone& tone, std::vector<double> instants,
                            std::span<const Harmonics::Partial> wanted) {
  constexpr double kMostHarmonics = 48;
  const Signal& signal = tone.signal;
  const std::vector<double> weights = hann(kWindows * tone.trace.window * signal.rate);
  const std::size_t size = std::bit_ceil(std::max<std::size_t>(weights.size(), 4));
  const double scale =
      2 / (static_cast<double>(size) *
           std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0));
  const double harmonics_per_bin = signal.rate / static_cast<double>(size) / tone.hertz;
  const auto count = static_cast<int>(std::min(signal.rate / 2 / tone.hertz, kMostHarmonics));
  const std::vector<double> zeros(instants.size());
  const double floor = tone.trace.noise.floor;
  Harmonics found{std::move(instants), zeros, zeros, {}, floor * 2 * tone.hertz / signal.rate};
  for (int number = 1; number <= count; ++number) found.partials.push_back({number, zeros, 0});
  for (std::size_t i = 0; i < found.times.size(); ++i) {
    const Frame middle = std::llround((found.times[i] - signal.origin) * signal.rate);
    for (std::size_t channel = 0; channel < signal.channels(); ++channel) {
      const auto powers =
          numeric::power_spectrum(windowed(signal.channel(channel), middle, weights), size);
      for (std::size_t bin = 0; bin < powers.size(); ++bin) {
        found.totals[i] += scale * powers[bin];
        const auto number = std::lrint(static_cast<double>(bin) * harmonics_per_bin);
        if (number < 1 || number > count) continue;
        found.partials[static_cast<std::size_t>(number - 1)].powers[i] += scale * powers[bin];
      }
      if (channel == 0) found.balances[i] = found.totals[i];
    }
    // Powers are divided by, so each keeps a trace of the total.
    const double least = 1e-12 * found.totals[i] + std::numeric_limits<float>::min();
    found.balances[i] /= found.totals[i] + least;
    found.totals[i] = std::max(found.totals[i] - floor, least);
    for (Harmonics::Partial& partial : found.partials) {
      partial.powers[i] = std::max(partial.powers[i] - found.noise, least);
    }
  }
  if (wanted.empty()) {
    drop_absent(found);
  } else {
    std::erase_if(found.partials, [wanted](const Harmonics::Partial& partial) {
      return std::ranges::find(wanted, partial.number, &Harmonics::Partial::number) == wanted.end();
    });
  }
  return found;
}

}  // namespace adsr::separate
