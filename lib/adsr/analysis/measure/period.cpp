#include "adsr/analysis/measure/period.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/numeric/spectrum.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {
namespace {

struct Peak {
  double lag = 0;
  double height = 0;
};

// The correlation of the chunk with itself at lags up to half its length, from -1 to 1.
std::vector<double> correlate(std::span<const float> chunk, std::size_t transform_size) {
  const std::size_t size = chunk.size();
  const double mean = std::accumulate(chunk.begin(), chunk.end(), 0.0) / static_cast<double>(size);
  std::vector<double> values(size);
  std::vector<double> energy(size + 1);
  for (std::size_t i = 0; i < size; ++i) {
    values[i] = chunk[i] - mean;
    energy[i + 1] = energy[i] + values[i] * values[i];
  }
  const std::vector<double> products =
      numeric::inverse_of_even(numeric::power_spectrum(values, transform_size));
  std::vector<double> correlation(size / 2 + 1);
  for (std::size_t lag = 0; lag < correlation.size(); ++lag) {
    const double scale = std::sqrt(energy[size - lag] * (energy[size] - energy[lag]));
    if (scale <= 1e-3 * energy[size]) break;
    correlation[lag] = products[lag] / scale;
  }
  return correlation;
}

// With its louder half cut off, so that a peak of a few periods does not outweigh the rest.
std::vector<float> clipped(std::span<const float> chunk) {
  std::vector<double> values(chunk.begin(), chunk.end());
  const double middle = numeric::quantile(values, 0.5);
  std::erase(values, middle);  // Digital silence.
  for (double& value : values) value = std::abs(value - middle);
  const double most = values.empty() ? 0 : numeric::quantile(values, 0.5);
  std::vector<float> cut;
  cut.reserve(chunk.size());
  for (const float sample : chunk)
    cut.push_back(static_cast<float>(std::clamp(sample - middle, -most, most)));
  return cut;
}

// The top of each lobe but the one at lag 0, placed between lags by a parabola.
std::vector<Peak> find_peaks(std::span<const double> correlation) {
  // Between lobes. A tone's own dips go under 0, but a slow offset beneath it lifts them.
  constexpr double kDip = 0.4;
  std::vector<Peak> peaks;
  bool begins_lobe = false;
  for (std::size_t lag = 1; lag + 1 < correlation.size(); ++lag) {
    const double before = correlation[lag - 1];
    const double at = correlation[lag];
    const double after = correlation[lag + 1];
    if (at <= kDip) begins_lobe = true;
    if (at <= 0 || at <= before || at < after || (peaks.empty() && !begins_lobe)) continue;
    const double shift = (after - before) / (2 * (2 * at - before - after));
    const Peak peak{static_cast<double>(lag) + shift, at + (after - before) * shift / 4};
    if (begins_lobe) peaks.push_back(peak);
    if (peak.height > peaks.back().height) peaks.back() = peak;
    begins_lobe = false;
  }
  return peaks;
}

// The first peak that is nearly the highest, made more exact by its multiples.
Peak fundamental(const std::vector<Peak>& peaks) {
  if (peaks.empty()) return {};
  const double enough = 0.9 * std::ranges::max(peaks, {}, &Peak::height).height;
  Peak found;
  for (const Peak& peak : peaks) {
    if (peak.height < enough) continue;
    if (found.lag == 0) found = peak;
    const double multiple = std::round(peak.lag / found.lag);
    if (std::abs(peak.lag / found.lag - multiple) < 0.15) found.lag = peak.lag / multiple;
  }
  return found;
}

}  // namespace

double likeness(std::span<const float> samples, std::size_t middle, double period) {
  constexpr std::size_t kFewestFrames = 128;
  const auto lag = static_cast<std::size_t>(period);
  const std::size_t count = std::max(lag, kFewestFrames);
  const std::size_t first = middle - std::min(middle, count);
  if (first + count + lag + 1 > samples.size()) return 0;
  const double part = period - static_cast<double>(lag);
  double products = 0;
  double squares = 0;
  double later_squares = 0;
  for (std::size_t i = first; i < first + count; ++i) {
    const double later = samples[i + lag] + part * (samples[i + lag + 1] - samples[i + lag]);
    products += samples[i] * later;
    squares += static_cast<double>(samples[i]) * samples[i];
    later_squares += later * later;
  }
  return products > 0 ? products / std::sqrt(squares * later_squares) : 0;
}

std::optional<double> find_period(std::span<const float> samples, std::size_t middle, double rate) {
  constexpr double kCertain = 0.95;
  constexpr double kLongestChunk = 0.08;
  constexpr std::size_t kMostFrames = 1 << 16;
  if (samples.empty()) return {};
  Peak best;
  // Most tones show in a short chunk, which is cheap.
  for (std::size_t size = 1024; size <= kMostFrames; size *= 4) {
    const std::size_t count = std::min(size, samples.size());
    const std::size_t first =
        std::min(middle - std::min(middle, count / 2), samples.size() - count);
    const std::span<const float> chunk = samples.subspan(first, count);
    Peak peak = fundamental(find_peaks(correlate(chunk, 2 * size)));
    if (peak.height <= kCertain) {
      const Peak level = fundamental(find_peaks(correlate(clipped(chunk), 2 * size)));
      if (level.height > kCertain) peak = level;
    }
    if (peak.height > best.height || peak.height > kPitched) best = peak;
    if (best.height > kCertain || count < size ||
        static_cast<double>(size) > kLongestChunk * rate) {
      break;
    }
  }
  return best.height > kPitched ? std::optional(best.lag) : std::nullopt;
}

}  // namespace adsr::measure
