#include "adsr/analysis/measure/amplitude.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/units.h"

namespace adsr::measure {
namespace {

struct Moments {
  double mean;
  double variance;
};

// Of the samples under a triangle; the first and last samples go on for ever.
Moments moments_around(std::span<const float> samples, double middle, double reach) {
  const auto first = static_cast<Frame>(std::ceil(middle - reach));
  const auto last = static_cast<Frame>(std::floor(middle + reach));
  // In lanes, which compilers turn into vectors.
  constexpr std::size_t kLanes = 4;
  std::array<double, kLanes> totals{};
  std::array<double, kLanes> sums{};
  std::array<double, kLanes> all_squares{};
  const auto add = [&](std::size_t lane, double offset, double sample) {
    const double weight = reach - std::abs(offset);
    totals[lane] += weight;
    sums[lane] += weight * sample;
    all_squares[lane] += weight * sample * sample;
  };
  Frame frame = first;
  if (first >= 0 && last < std::ssize(samples)) {
    for (; frame + Frame{kLanes} <= last; frame += kLanes) {
      const double offset = static_cast<double>(frame) - middle;
      for (int lane = 0; lane < int{kLanes}; ++lane) {
        add(static_cast<std::size_t>(lane), offset + lane,
            samples[static_cast<std::size_t>(frame + lane)]);
      }
    }
  }
  for (; frame <= last; ++frame) {
    const Frame inside = std::clamp<Frame>(frame, 0, std::ssize(samples) - 1);
    add(0, static_cast<double>(frame) - middle, samples[static_cast<std::size_t>(inside)]);
  }
  const double total = std::reduce(totals.begin(), totals.end());
  const double sum = std::reduce(sums.begin(), sums.end());
  const double squares = std::reduce(all_squares.begin(), all_squares.end());
  const double mean = sum / total;
  return {mean, std::max(squares / total - mean * mean, 0.0)};
}

// Whether the sound is faint at the outer two of some samples, so that silence may be assumed
// beyond.
bool is_silent_at(std::span<const float> samples, float outermost, float next) {
  constexpr double kFaint = 0.025;
  const auto [low, high] = numeric::extremes(samples);
  const double allowed = kFaint * std::max(-low, high);
  return std::abs(outermost) <= allowed && std::abs(next) <= 2 * allowed;
}

std::size_t count_within(std::span<const float> samples, double reach) {
  return std::min(samples.size(), static_cast<std::size_t>(2 * reach));
}

bool ends_in_silence(std::span<const float> samples, double reach) {
  const std::size_t count = count_within(samples, reach);
  return count >= 2 && is_silent_at(samples.last(count), samples.back(), samples.rbegin()[1]);
}

}  // namespace

double window_for(std::optional<double> period, double rate) {
  constexpr double kFewestFrames = 32;
  constexpr double kNoiseWindow = 0.005;
  if (!period) return std::max(kNoiseWindow, kFewestFrames / rate);
  return *period * std::ceil(0.99 * kFewestFrames / *period) / rate;
}

bool starts_in_silence(const Signal& signal, double window) {
  const std::span<const float> samples = signal.samples;
  const std::size_t count = count_within(samples, window * signal.rate);
  return count >= 2 && is_silent_at(samples.first(count), samples[0], samples[1]);
}

Trace follow_amplitude(const Signal& signal, double begin, double end, double window,
                       bool keeps_mean) {
  const auto frames = static_cast<double>(signal.samples.size());
  const double reach = std::min(window * signal.rate, std::max(frames, 2.0));
  const double earliest = -1.5 * reach;
  const double latest =
      frames - 1 + (ends_in_silence(signal.samples, reach) ? 1.5 * reach : -reach);
  const double first = std::clamp((begin - signal.origin) * signal.rate, earliest, latest);
  const double last = std::clamp((end - signal.origin) * signal.rate, first, latest);
  std::vector<float> levels(static_cast<std::size_t>(2 * (last - first) / reach) + 1);
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double middle = first + static_cast<double>(i) * reach / 2;
    // Taking the mean out removes a recording's offset.
    double power = 0;
    for (std::size_t channel = 0; channel < signal.channels(); ++channel) {
      const auto [mean, variance] = moments_around(signal.channel(channel), middle, reach);
      power += variance + (keeps_mean ? mean * mean : 0);
    }
    levels[i] = static_cast<float>(std::sqrt(power));
  }
  const Trace axis{{},
                   signal.origin + first / signal.rate,
                   2 * signal.rate / reach,
                   reach / signal.rate,
                   reach / signal.rate};
  return axis.with_levels(std::move(levels));
}

bool is_sharp_pulse(const Signal& signal, std::size_t middle, double window) {
  constexpr float kSame = 0.02F;  // Of its size, from one sample to the next.
  const auto reach = static_cast<std::size_t>(2 * window * signal.rate);
  const std::size_t first = middle - std::min(middle, reach);
  const auto part =
      std::span(signal.samples).subspan(first, std::min(2 * reach, signal.samples.size() - first));
  const auto differs = [](float one, float next) {
    return std::abs(std::abs(one) - std::abs(next)) > kSame * std::abs(one);
  };
  const auto [low, high] = numeric::extremes(part);
  return low < 0 && high > 0 && std::ranges::adjacent_find(part, differs) == part.end();
}

Carrier describe_carrier(const Signal& signal, const Trace& trace, std::optional<double> period) {
  constexpr double kEnoughSamples = 4096;
  const double loud = 0.5 * trace.highest();
  double count = 0;
  double squares = 0;
  double fourths = 0;
  double slopes = 0;
  double top = 0;
  double bottom = 0;
  // The first loud points are passed over where there are more, since an attack may be a click.
  for (std::size_t i = trace.size() - 1; i-- > 0;) {
    if (std::min(trace.levels[i], trace.levels[i + 1]) <= loud) continue;
    if (count > std::max(kEnoughSamples, 16 * trace.window * signal.rate)) break;
    const double begin = (trace.time(i) - signal.origin) * signal.rate;
    const double length = trace.step() * signal.rate;
    const double end = std::min(begin + length, static_cast<double>(signal.samples.size()));
    const double mean = moments_around(signal.samples, begin + length / 2, 2 * length).mean;
    for (auto frame = static_cast<std::size_t>(std::max(std::ceil(begin), 1.0));
         static_cast<double>(frame) < end; ++frame) {
      const double level = std::lerp(double{trace.levels[i]}, double{trace.levels[i + 1]},
                                     (static_cast<double>(frame) - begin) / length);
      const double value = (signal.samples[frame] - mean) / level;
      const double slope = value - (signal.samples[frame - 1] - mean) / level;
      count += 1;
      squares += value * value;
      fourths += value * value * value * value;
      slopes += slope * slope;
      top = std::max(top, value);
      bottom = std::min(bottom, value);
    }
  }
  Carrier carrier{.crest = std::numbers::sqrt2};
  if (period) carrier.hertz = signal.rate / *period;
  if (squares <= 0) return carrier;
  // The plain waves are known by their kurtosis, since ringing and noise raise their highest
  // sample.
  const double highest = (top - bottom) / 2 / std::sqrt(squares / count);
  const double kurtosis = fourths * count / (squares * squares);
  if (!period)
    return {{},
            Wave::noise,
            kurtosis < 2.1 ? std::numbers::sqrt3 : highest,
            std::min(slopes / squares / 2, 1.0)};
  if (*period < 4.5)
    return {carrier.hertz, Wave::sine, std::numbers::sqrt2};  // No room for overtones.
  if (kurtosis < 1.25) return {carrier.hertz, Wave::square, 1};
  if (std::abs(kurtosis - 1.52) < 0.09) return {carrier.hertz, Wave::sine, std::numbers::sqrt2};
  if (std::abs(kurtosis - 1.83) > 0.15) return {carrier.hertz, {}, highest};
  const double sine_slope = 2 * std::numbers::pi / *period;
  const bool is_smooth = slopes / squares < 2 * sine_slope * sine_slope;
  return {carrier.hertz, is_smooth ? Wave::triangle : Wave::saw, std::numbers::sqrt3};
}

double share_of_loudest(const Signal& signal, const Trace& trace) {
  if (signal.channels() == 1) return 1;
  const double loud = trace.highest() / 2;
  double own = 0;
  double all = 0;
  for (std::size_t i = 0; i < trace.size(); i += 2) {
    if (trace.levels[i] < loud) continue;
    own += moments_around(signal.samples, (trace.time(i) - signal.origin) * signal.rate,
                          trace.window * signal.rate)
               .variance;
    all += std::pow(trace.levels[i], 2);
  }
  return own > 0 ? std::sqrt(own / all) : 1;
}

}  // namespace adsr::measure
