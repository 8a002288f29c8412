#include "adsr/analysis/measure/pitch.h"

#include <algorithm>
#include <bit>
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
  const double mean = numeric::mean(chunk);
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

constexpr double kPitchWindow = 0.025;  // Seconds.
constexpr double kSamePitch = 0.02;     // A third of a semitone.

// A period is looked for only where the one before no longer repeats, which spares most of the
// work.
std::vector<PitchRun> steady_runs(const Signal& signal, const Trace& overview, double begin,
                                  double end) {
  constexpr double kAudible = 0.05;  // Of the highest level.
  constexpr double kOverNoise = 5;
  constexpr double kLessAlike = 0.03;   // A semitone takes 0.07 off a sine's likeness.
  constexpr double kShortestRun = 0.1;  // Seconds; half a cycle of a slow vibrato.
  const Trace trace = overview.between(begin, end);
  const double least = std::max(kAudible * trace.highest(), kOverNoise * trace.noise.floor_rms());
  const auto stride = static_cast<std::size_t>(std::max(kPitchWindow / trace.step(), 1.0));
  std::vector<PitchRun> runs;
  double usual = 1;
  std::size_t blocks_in_run = 0;
  for (std::size_t i = 0; i < trace.size(); i += stride) {
    const double time = trace.time(i);
    if (trace.levels[i] <= least || time < signal.origin) continue;
    const auto middle = static_cast<std::size_t>((time - signal.origin) * signal.rate);
    const double clean =
        1 - std::pow(trace.noise.floor_rms() / trace.levels[i], 2);  // Of the power.
    const auto alike = [&] { return likeness(signal.samples, middle, runs.back().period) / clean; };
    // Two notes that overlap have a long period in common, which goes on to fit the second alone.
    const bool is_due = runs.size() > 1 && std::has_single_bit(++blocks_in_run);
    if (runs.empty() || is_due || alike() < usual - kLessAlike) {
      const std::optional<double> period = find_period(signal.samples, middle, signal.rate);
      if (!period) continue;
      if (runs.empty() || std::abs(*period / runs.back().period - 1) > kSamePitch) {
        runs.push_back({time, time, *period});
        blocks_in_run = 0;
      }
      runs.back().period = std::midpoint(runs.back().period, *period);
      usual = std::clamp(alike(), kPitched, 1.0);
    }
    runs.back().end = time;
  }
  std::erase_if(runs, [](const PitchRun& run) { return run.end - run.begin < kShortestRun; });
  return runs;
}

double length_of(const PitchRun& run) {
  return run.end - run.begin;
}

PitchRun joined(std::span<const PitchRun> octaves) {
  constexpr double kLasts = 0.5;  // Of the longest run.
  const double longest = length_of(std::ranges::max(octaves, {}, length_of));
  PitchRun whole{octaves.front().begin, 0, 0};
  for (const PitchRun& run : octaves) {
    if (length_of(run) < kLasts * longest) continue;
    whole.period = std::max(whole.period, run.period);
    whole.end = run.end;
  }
  return whole;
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

Repetition best_repetition(std::span<const float> samples, std::size_t middle, double shortest,
                           double longest) {
  constexpr int kSteps = 256;
  constexpr std::size_t kLooks = 8;
  Repetition best{longest};
  for (int step = 0; step <= kSteps; ++step) {
    const double period = std::lerp(shortest, longest, double(step) / kSteps);
    double found = 0;
    for (std::size_t look = 0; look < kLooks; ++look)
      found +=
          likeness(samples, middle - std::min(middle, look * static_cast<std::size_t>(longest)),
                   period) /
          kLooks;
    if (found > best.likeness) best = {period, found};
  }
  return best;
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

bool are_other_pitches(double period, double other) {
  constexpr double kLeastStep = 0.044;  // Three quarters of a semitone.
  const double ratio = std::max(period, other) / std::min(period, other);
  return std::abs(ratio / std::round(ratio) - 1) > kLeastStep;
}

// Taking a tone off itself a period later cancels it. Doing so once for each period cancels both
// tones, and twice for the new one cancels that alone, though better.
bool rings_on(const Signal& signal, double time, double earlier, double period) {
  constexpr double kFarLess = 0.5;
  const double first = std::max((time - signal.origin) * signal.rate, 0.0);
  const double count = std::max(kPitchWindow * signal.rate, 2 * earlier);
  if (first + count + 2 * (period + earlier) + 1 >= static_cast<double>(signal.samples.size()))
    return false;
  const auto at = [&signal](double frame) {
    const auto whole = static_cast<std::size_t>(frame);
    return std::lerp(double{signal.samples[whole]}, double{signal.samples[whole + 1]},
                     frame - std::floor(frame));
  };
  const auto left_by = [&](double lag) {
    double squares = 0;
    for (double frame = std::floor(first); frame < first + count; ++frame) {
      squares +=
          std::pow(at(frame) - at(frame + period) - at(frame + lag) + at(frame + lag + period), 2);
    }
    return squares;
  };
  return left_by(earlier) < kFarLess * left_by(period);
}

std::vector<PitchRun> pitch_runs(const Signal& signal, const Trace& overview, double begin,
                                 double end) {
  std::vector<PitchRun> runs = steady_runs(signal, overview, begin, end);
  for (std::size_t i = runs.size(); i-- > 2;) {
    const double between = runs[i - 1].period;
    const auto fits_in = [between](double period) {
      return period < between && !are_other_pitches(period, between);
    };
    if (are_other_pitches(runs[i - 2].period, runs[i].period) && fits_in(runs[i - 2].period) &&
        fits_in(runs[i].period))
      runs.erase(runs.begin() + static_cast<std::ptrdiff_t>(i - 1));
  }
  std::vector<PitchRun> found;
  for (auto first = runs.begin(); first != runs.end();) {
    double shortest = first->period;
    auto last = first;
    for (; last != runs.end() && !are_other_pitches(last->period, shortest); ++last) {
      shortest = std::min(shortest, last->period);
    }
    found.push_back(joined({first, last}));
    first = last;
  }
  return found;
}

}  // namespace adsr::measure
