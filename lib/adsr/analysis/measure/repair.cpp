#include "adsr/analysis/measure/repair.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/numeric/least_squares.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {
namespace {

bool stands_alone(std::span<const float> samples, std::size_t index, float distance) {
  constexpr std::size_t kNeighbours = 6;  // To each side.
  constexpr float kFarOff = 5;            // Times any step between them.
  const float calm = distance / kFarOff;
  if (std::abs(samples[index + 1] - samples[index - 1]) > 2 * calm) return false;
  const std::size_t last = std::min(index + kNeighbours, samples.size() - 1);
  for (std::size_t i = index - std::min(index, kNeighbours); i < last; ++i) {
    const bool touches = i == index || i + 1 == index;
    if (!touches && std::abs(samples[i + 1] - samples[i]) > calm) return false;
  }
  return true;
}

std::vector<std::size_t> find_spikes(std::span<const float> samples) {
  constexpr double kDeviations = 10;
  constexpr std::size_t kSamplesPerSpike = 100'000;
  const std::size_t most = 8 + samples.size() / kSamplesPerSpike;
  const auto [low, high] = numeric::extremes(samples);
  const double noise = kDeviations * numeric::white_noise(samples);
  // Shares of the range. The second is past the flicker of a coarse converter.
  for (const double share : {0.001, 0.03}) {
    const auto least = static_cast<float>(std::max(share * (high - low), noise));
    std::vector<std::size_t> spikes;
    for (std::size_t i = 1; i + 1 < samples.size() && spikes.size() <= most; ++i) {
      const float distance = std::abs(samples[i] - (samples[i - 1] + samples[i + 1]) / 2);
      if (distance > least && stands_alone(samples, i, distance)) spikes.push_back(i);
    }
    if (spikes.size() <= most) return spikes;
  }
  return {};
}

}  // namespace

std::optional<Mended> remove_spikes(const Signal& signal) {
  constexpr std::size_t kFewestSamples = 32;
  if (signal.samples.size() < kFewestSamples) return {};
  std::optional<Mended> mended;
  for (std::size_t channel = 0; channel < signal.channels(); ++channel) {
    for (const std::size_t i : find_spikes(signal.channel(channel))) {
      if (!mended) mended = Mended{signal, {}};
      const std::span<float> samples = mended->signal.channel(channel);
      samples[i] = (samples[i - 1] + samples[i + 1]) / 2;
      mended->times.push_back(signal.origin + static_cast<double>(i) / signal.rate);
    }
  }
  if (mended) std::ranges::sort(mended->times);
  return mended;
}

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
