#include "adsr/analysis/measure/pitch_changes.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "adsr/analysis/measure/period.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {
namespace {

constexpr double kBlock = 0.025;     // Seconds.
constexpr double kSamePitch = 0.02;  // A third of a semitone.

// A period is looked for only where the one before no longer repeats, which spares most of the
// work.
std::vector<PitchRun> steady_runs(const Follower& follower, double begin, double end) {
  constexpr double kAudible = 0.05;  // Of the highest level.
  constexpr double kOverNoise = 5;
  constexpr double kLessAlike = 0.03;   // A semitone takes 0.07 off a sine's likeness.
  constexpr double kShortestRun = 0.1;  // Seconds; half a cycle of a slow vibrato.
  const Signal& signal = follower.signal();
  const Trace& trace = follower.overview();
  const std::size_t first = std::min(trace.index_at(begin), trace.size() - 1);
  const std::size_t last = std::max(trace.index_at(end), first + 1);
  const double least = std::max(
      kAudible * numeric::extremes(std::span(trace.levels).subspan(first, last - first)).second,
      kOverNoise * follower.floor_rms());
  const auto stride = static_cast<std::size_t>(std::max(kBlock / trace.step(), 1.0));
  std::vector<PitchRun> runs;
  double usual = 1;
  std::size_t blocks_in_run = 0;
  for (std::size_t i = first; i < last; i += stride) {
    const double time = trace.time(i);
    if (trace.levels[i] <= least || time < signal.origin) continue;
    const auto middle = static_cast<std::size_t>((time - signal.origin) * signal.rate);
    const double clean = 1 - std::pow(follower.floor_rms() / trace.levels[i], 2);  // Of the power.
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
  const double count = std::max(kBlock * signal.rate, 2 * earlier);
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

std::vector<PitchRun> pitch_runs(const Follower& follower, double begin, double end) {
  if (!follower.is_pitched()) return {};
  std::vector<PitchRun> runs = steady_runs(follower, begin, end);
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
