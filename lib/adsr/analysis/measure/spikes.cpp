#include "adsr/analysis/measure/spikes.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/measure/trace.h"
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

}  // namespace adsr::measure
