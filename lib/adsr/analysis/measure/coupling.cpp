#include "adsr/analysis/measure/coupling.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "adsr/analysis/numeric/line_fit.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {

// The filter's output y comes from the input x = y + k sum(y), for a corner of k radians a frame.
// Once x is back at 0, y is -k sum(y), so the last samples give k.
std::optional<Decoupled> undo_ac_coupling(const Signal& signal) {
  // Shares of the peak.
  constexpr double kAtRest = 0.01;
  constexpr double kMostLeft = 0.25;  // Of the swing below 0, that undoing the filter may leave.
  constexpr double kDeviations = 8;
  const std::span<const float> samples = signal.samples;
  const auto [low, high] = numeric::extremes(samples);
  const double peak = std::max(-low, high);
  const double noise = kDeviations * numeric::white_noise(samples);
  const double faint = kAtRest * peak + noise;
  const auto sounds = [faint](float sample) { return std::abs(sample) > faint; };
  const auto rise = std::ranges::find_if(samples, sounds);
  if (rise == samples.begin() || std::min(-low, high) <= faint) return {};
  const double sign = std::copysign(1.0, *rise);
  const double swing = sign > 0 ? -low : high;

  // From half way between the deepest point of the last swing and its end, no note sounds.
  std::size_t deep = samples.size() - 1;
  for (std::size_t i = deep; i-- > 0;) {
    if (sign * (samples[i] - samples[deep]) > faint) break;
    if (sign * samples[i] < sign * samples[deep]) deep = i;
  }
  const auto last_sound = static_cast<std::size_t>(
      samples.rend() - std::find_if(samples.rbegin(), samples.rend(), sounds));
  const std::size_t tail = std::midpoint(deep, std::max(deep, last_sound));
  std::vector<double> sums(samples.size());
  numeric::LineFit line;
  double sum = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    sums[i] = (sum += samples[i]) - samples[i] / 2;
    if (i >= tail) line.add(sums[i], samples[i], 1);
  }
  const double corner = -line.slope_through_zero();
  if (!(corner > 0 && corner < 1)) return {};

  Decoupled found{
      {std::vector<float>(samples.size()), signal.rate, signal.origin, {}, signal.column},
      corner * signal.rate / (2 * std::numbers::pi)};
  double most_left = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double level = samples[i] + corner * sums[i];
    most_left = std::max(most_left, i >= tail ? std::abs(level) : -sign * level);
    found.signal.samples[i] = static_cast<float>(level);
  }
  // A signal that stays below 0 has no such filter, but a rest level of its own.
  const bool returns = std::abs(samples.back()) < (1 - kAtRest) * swing - noise;
  if (!returns || most_left > kMostLeft * swing + noise) return {};
  // What is left is the error of the corner, and would be taken for faint notes.
  for (float& level : found.signal.samples) {
    if (std::abs(level) <= most_left && noise < most_left) level = 0;
  }
  return found;
}

}  // namespace adsr::measure
