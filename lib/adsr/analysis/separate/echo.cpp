#include "adsr/analysis/separate/echo.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <vector>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/numeric/spectrum.h"

namespace adsr::separate {
namespace {

void take_out(const Echo& echo, std::span<float> samples) {
  std::vector<float> line(echo.delay);
  const auto gain = static_cast<float>(echo.gain);
  const auto feedback = static_cast<float>(echo.feedback);
  for (std::size_t first = 0; first < samples.size(); first += echo.delay) {
    for (std::size_t i = 0; i < std::min(echo.delay, samples.size() - first); ++i) {
      samples[first + i] -= gain * line[i];
      line[i] = samples[first + i] + feedback * line[i];
    }
  }
}

// An echo ripples the logarithm of the spectrum, so the spectrum of that has a peak at its delay,
// as high as its gain, or lower where noise fills the spectrum.
std::vector<Echo> cepstral_peaks(std::span<const float> samples, double rate) {
  constexpr double kShortest = 0.03;  // Seconds.
  constexpr double kLeastGain = 0.01;
  constexpr std::size_t kMostPeaks = 8;
  const std::size_t size = std::bit_ceil(samples.size());
  std::vector<double> logarithms =
      numeric::power_spectrum(std::vector<double>(samples.begin(), samples.end()), size);
  for (double& value : logarithms) value = std::log(value + std::numeric_limits<float>::min());
  const std::vector<double> cepstrum = numeric::inverse_of_even(logarithms);
  // A pitch has a row of peaks too, but each is lower than one before it.
  const auto reach = static_cast<std::size_t>(kShortest * rate);
  std::vector<Echo> peaks;
  for (std::size_t delay = reach; delay + reach < size / 2 && double(delay) < kLongestEcho * rate;
       ++delay) {
    const double gain = cepstrum[delay];
    const auto is_higher = [own = cepstrum[delay]](double other) { return other > own; };
    if (gain > kLeastGain &&
        std::ranges::none_of(std::span(cepstrum).subspan(delay - reach, 2 * reach), is_higher))
      peaks.push_back({delay, gain});
  }
  std::ranges::sort(peaks, std::greater(), &Echo::gain);
  peaks.resize(std::min(peaks.size(), kMostPeaks));
  return peaks;
}

// A delay line joins only samples that are whole delays apart, so a few hundred of each delay's
// samples do for all. They make a short signal with a short delay.
struct Thinned {
  static constexpr std::size_t kDelay = 256;
  static constexpr std::size_t kBlock = 32;

  std::vector<float> samples;

  Thinned(std::span<const float> all, std::size_t delay) {
    for (std::size_t i = 0; i * delay / kDelay < all.size(); ++i) {
      samples.push_back(all[i * delay / kDelay]);
    }
  }

  // Of blocks in turn.
  [[nodiscard]] std::vector<double> energies_without(double gain, double feedback) const {
    std::vector<float> dry = samples;
    take_out({kDelay, gain, feedback}, dry);
    std::vector<double> energies;
    for (std::size_t first = 0; first + kBlock <= dry.size(); first += kBlock) {
      const auto part = std::span(dry).subspan(first, kBlock);
      energies.push_back(std::transform_reduce(part.begin(), part.end(), part.begin(), 0.0F));
    }
    return energies;
  }
};

// Returns the gain and the feedback that cancel most, and how much: in nepers of power, times
// delays. A wrong line cancels nothing beyond what it does to any steady tone, and rings on where
// there was silence.
std::pair<Echo, double> tuned(std::size_t delay, std::span<const float> samples) {
  constexpr double kSilence = 1e-6;  // Of the loudest block.
  constexpr double kGainStep = 0.02;
  constexpr double kFeedbackStep = 0.1;
  constexpr int kHalvings = 8;
  const Thinned thinned(samples, delay);
  const std::vector<double> before = thinned.energies_without(0, 0);
  const double floor = kSilence * std::ranges::max(before) + std::numeric_limits<float>::min();
  Echo best{delay};
  double most = 0;
  const auto consider = [&](double gain, double feedback) {
    if (gain <= 0 || gain > kMostEchoGain || feedback < 0 || feedback > kMostEchoGain) return;
    const double steady_fall = 2 * std::log1p(gain / (1 - feedback));
    const double steady_rise = 2 * std::log1p(-gain / (1 + feedback));
    const std::vector<double> after = thinned.energies_without(gain, feedback);
    double cancelled = 0;
    for (std::size_t i = 0; i < after.size(); ++i) {
      const double fall = std::log((before[i] + floor) / (after[i] + floor));
      cancelled +=
          (fall - std::clamp(fall, steady_rise, steady_fall)) * Thinned::kBlock / Thinned::kDelay;
    }
    if (cancelled > most) std::tie(best, most) = std::pair(Echo{delay, gain, feedback}, cancelled);
  };
  for (int step = 1; step * kGainStep <= kMostEchoGain; ++step) {
    consider(step * kGainStep, step * kGainStep);
    for (int each = 0; each * kFeedbackStep <= kMostEchoGain; ++each)
      consider(step * kGainStep, each * kFeedbackStep);
  }
  for (int halving = 1; halving <= kHalvings && most > 0; ++halving) {
    for (const double step :
         {std::ldexp(kFeedbackStep, -halving), std::ldexp(-kFeedbackStep, -halving)}) {
      consider(best.gain + step, best.feedback);
      consider(best.gain, best.feedback + step);
      consider(best.gain + step, best.feedback + step);
    }
  }
  return {best, most};
}

}  // namespace

std::vector<Echo> find_echoes(const Signal& signal, double onset) {
  constexpr double kLead = 0.1;  // Seconds, and so is the next.
  constexpr double kLooked = 5.3;
  constexpr double kLowestRate = 4000;
  constexpr double kLeastFall = 0.7;  // As 3 dB for one delay.
  constexpr double kMostFrames = 1 << 20;
  const auto frames = static_cast<double>(signal.samples.size());
  const double first = std::clamp((onset - kLead - signal.origin) * signal.rate, 0.0, frames);
  const double end = std::min(first + std::min(kLooked * signal.rate, kMostFrames), frames);
  if (signal.rate < kLowestRate || end - first < kLead * signal.rate) return {};
  const std::vector<float> samples(signal.samples.begin() + static_cast<std::ptrdiff_t>(first),
                                   signal.samples.begin() + static_cast<std::ptrdiff_t>(end));
  std::multimap<double, Echo, std::greater<>> by_fall;
  for (const Echo& peak : cepstral_peaks(samples, signal.rate)) {
    const auto [echo, fall] = tuned(peak.delay, samples);
    if (fall > kLeastFall) by_fall.emplace(fall, echo);
  }
  std::vector<Echo> echoes;
  for (const auto& [fall, echo] : by_fall) echoes.push_back(echo);
  return echoes;
}

Signal without_echo(Signal signal, const Echo& echo) {
  for (std::size_t channel = 0; channel < signal.channels(); ++channel) {
    take_out(echo, signal.channel(channel));
  }
  return signal;
}

}  // namespace adsr::separate
