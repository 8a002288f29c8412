#include "adsr/analysis/measure/note_spans.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/error.h"
#include "adsr/core/number.h"

namespace adsr::measure {
namespace {

// The heights that tell a note from noise, ripple and beating.
struct Thresholds {
  double quiet;        // No note sounds at or under this level.
  double wobble;       // How far noise moves the level.
  double least_rise;   // Of any note.
  double least_share;  // Of a retrigger's rise, in its own peak; half of it, in the peak before.
};

Thresholds control_thresholds(double noise, double highest, double least_rise, double least_share) {
  const double least = std::max(12 * noise, std::max(noise > 0 ? 0.02 : 0, least_rise) * highest);
  return {4 * noise + 1e-5 * highest, 6 * noise, std::min(least, 0.8 * highest), least_share};
}

Thresholds tone_thresholds(const Follower& follower, double highest, double floor,
                           double least_share) {
  return {std::max(1.5 * floor, 0.001 * highest), 0.4 * floor, std::max(2 * floor, 0.004 * highest),
          follower.is_pitched() ? least_share : 0.4};
}

constexpr std::size_t kBlock = 240;  // Values that are passed over at once, where nothing happens.

// Values seen from a rest level, which spares a copy of a long signal.
struct Levels {
  std::span<const float> values;
  Rest rest{};

  [[nodiscard]] std::size_t size() const { return values.size(); }
  double operator[](std::size_t index) const {
    return (values[index] - rest.level) * rest.polarity;
  }

  // The lowest and the highest of a part.
  [[nodiscard]] std::pair<double, double> range_of(std::size_t first, std::size_t count) const {
    const auto [low, high] = numeric::extremes(values.subspan(first, count));
    return std::minmax({(low - rest.level) * rest.polarity, (high - rest.level) * rest.polarity});
  }

  // The first from `first` on that is at or under `level`, if any is before `end`; else `end`.
  [[nodiscard]] std::size_t first_under(double level, std::size_t first, std::size_t end) const {
    while (first + kBlock <= end && range_of(first, kBlock).first > level) first += kBlock;
    while (first < end && (*this)[first] > level) ++first;
    return first;
  }
};

struct Hill {
  std::size_t valley;  // The lowest point since the hill before.
  std::size_t top;
};

std::vector<Hill> find_hills(const Levels& levels, const Thresholds& limits) {
  std::vector<Hill> hills;
  const auto stands_out = [&](double high, double low) {
    if (high - low <= limits.least_rise) return false;
    if (low <= limits.quiet) return true;
    return high - low > limits.least_share * std::max(high, 0.5 * levels[hills.back().top]);
  };
  // A signal may begin in the middle of a note.
  bool is_rising = levels[0] > limits.quiet + limits.least_rise;
  if (is_rising) hills.push_back({0, 0});
  std::size_t valley = 0;
  // Whether a block holds no turn. If so, a fall's valley moves to its lowest point.
  const auto passes_over = [&](std::size_t first) {
    const auto [low, high] = levels.range_of(first, kBlock);
    if (is_rising)
      return high <= levels[hills.back().top] && !stands_out(levels[hills.back().top], low);
    if (high - std::min(low, levels[valley]) > limits.least_rise &&
        (hills.empty() || stands_out(high, std::min(low, levels[valley]))))
      return false;
    if (low < levels[valley]) valley = levels.first_under(low, first, first + kBlock);
    return true;
  };
  for (std::size_t i = 1; i < levels.size(); ++i) {
    if (i % kBlock == 0 && i + kBlock <= levels.size() && passes_over(i)) {
      i += kBlock - 1;
    } else if (is_rising) {
      std::size_t& top = hills.back().top;
      if (levels[i] > levels[top]) top = i;
      is_rising = !stands_out(levels[top], levels[i]);
      valley = i;
    } else if (levels[i] < levels[valley]) {
      valley = i;
    } else if (hills.empty() ? levels[i] - levels[valley] > limits.least_rise
                             : stands_out(levels[i], levels[valley])) {
      hills.push_back({valley, i});
      is_rising = true;
    }
  }
  return hills;
}

bool is_only_noise(const Follower& follower) {
  if (follower.is_pitched()) return false;
  constexpr std::ptrdiff_t kEdge = 5;
  const std::span<const float> levels = follower.overview().levels;
  if (std::ssize(levels) < 4 * kEdge) return false;
  const auto [low, high] = std::minmax_element(levels.begin() + kEdge, levels.end() - kEdge);
  if (*high >= 2 * *low || follower.overview().highest() >= 2 * *low) return false;
  // A note that fills its file still fades in or out, or else is far louder than any noise floor.
  constexpr double kFaded = 0.25;
  constexpr float kLoud = 0.1F;  // Of full scale; a signal past that is in other units.
  constexpr std::size_t kFrames = 16;
  const Signal& signal = follower.signal();
  const double at_ends = std::min(power_in(signal, 0, kFrames),
                                  power_in(signal, signal.samples.size() - kFrames, kFrames));
  const auto [bottom, top] = numeric::extremes(signal.samples);
  return std::sqrt(at_ends) > kFaded * *low && (*low < kLoud || std::max(-bottom, top) > 1);
}

// `trace` gives the times of the levels.
std::vector<NoteSpan> spans_of(const Levels& levels, const Trace& trace, const Thresholds& limits) {
  std::vector<NoteSpan> spans;
  std::size_t top_before = 0;
  for (const Hill& hill : find_hills(levels, limits)) {
    const double lowest = levels[hill.valley];
    const bool is_retriggered = !spans.empty() && lowest > limits.quiet;
    const double ripple = trace.is_tone() ? 0.01 * lowest : 0;
    const double foot =
        is_retriggered ? lowest + limits.wobble + ripple : std::max(lowest, limits.quiet);
    const bool is_under_way = spans.empty() && lowest > limits.quiet + limits.least_rise;
    std::size_t onset = is_under_way ? hill.valley : hill.top;
    while (onset > hill.valley && levels[onset] > foot) --onset;
    const std::size_t entry = levels.first_under(foot, top_before, onset);
    NoteSpan span{-kInfinity,           trace.time(onset), kInfinity, is_retriggered,
                  trace.time(hill.top), levels[hill.top],  lowest};
    if (!is_retriggered) span.silence = spans.empty() ? kInfinity : span.onset - trace.time(entry);
    if (is_retriggered) {
      // Both notes leave out the points that the other has a share in.
      const double unsure = std::min(trace.time(onset) - trace.time(entry),
                                     (trace.time(hill.top) - trace.time(onset)) / 4);
      spans.back().end = span.onset - 2 * trace.window - unsure - trace.step() / 2;
      span.begin = std::min(span.onset + 2 * trace.window + trace.step() / 2, trace.time(hill.top));
    } else if (!spans.empty()) {
      // A long tail needs more of the gap than an attack does.
      const double lead = std::min((trace.time(onset) - trace.time(entry)) / 2,
                                   trace.time(hill.top) - span.onset + 8 * trace.resolution());
      span.begin = span.onset - lead;
      // Without a gap, the level may have dropped to 0 for the new note, and not by a release.
      const bool has_gap =
          trace.time(onset) - trace.time(entry) > (trace.is_tone() ? 2 : 16) * trace.resolution();
      spans.back().end =
          has_gap ? span.begin : trace.time(entry) - 2 * trace.window - trace.step() / 2;
    }
    spans.push_back(span);
    top_before = hill.top;
  }
  return spans;
}

std::vector<NoteSpan> require_some(std::vector<NoteSpan> spans, bool stands_out) {
  if (!spans.empty() && stands_out) return spans;
  throw InputError(kNoNoteStandsOut);
}

}  // namespace

std::vector<NoteSpan> find_rises(const Follower& follower, const Trace& trace, double share) {
  // Shares of the peak: a control signal's least note, and the least retriggers.
  constexpr double kFaintest = 0.001;
  constexpr double kControlRise = 0.04;
  constexpr double kToneRise = 0.15;
  const double highest = trace.highest();
  return spans_of(
      {trace.levels}, trace,
      trace.is_tone()
          ? tone_thresholds(follower, highest, follower.floor_rms(), share * kToneRise)
          : control_thresholds(follower.rest().noise, highest, kFaintest, share * kControlRise));
}

std::vector<NoteSpan> find_notes(const Follower& follower) {
  const Trace& trace = follower.overview();
  return require_some(
      find_rises(follower, trace, 1),
      trace.is_tone() ? !is_only_noise(follower) : trace.highest() > 6 * follower.rest().noise);
}

std::vector<NoteSpan> find_tone_notes(const Follower& follower, double noise_floor,
                                      double least_share) {
  const Trace& trace = follower.overview();
  const Thresholds limits = tone_thresholds(follower, trace.highest(), noise_floor, least_share);
  return require_some(spans_of({trace.levels}, trace, limits), !is_only_noise(follower));
}

std::vector<NoteSpan> find_control_notes(const Trace& trace, const Rest& rest, double least_share) {
  const Thresholds limits = control_thresholds(rest.noise, rest.height, least_share, least_share);
  return require_some(spans_of({trace.levels, rest}, trace, limits), true);
}

}  // namespace adsr::measure
