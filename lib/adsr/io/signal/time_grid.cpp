#include "adsr/io/signal/time_grid.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "adsr/core/time.h"

namespace adsr {
namespace {

constexpr double kJitter = 0.3;  // Of a step. A row that is no farther off is in its place.
constexpr std::size_t kFewOddSteps = 10;  // So few are dropouts or corners, not a pattern.
// Of the range: a change from one corner to the next, and more than noise makes.
constexpr double kLeap = 0.125;

// The size that `share` of the changes from row to row are under, not counting those of 0.
template <class Value>
double change_at(std::span<const Value> values, double share) {
  std::vector<double> changes;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] != values[i - 1]) changes.push_back(std::abs(values[i] - values[i - 1]));
  }
  if (changes.empty()) return 0;
  const auto place = changes.begin() +
                     static_cast<std::ptrdiff_t>(share * static_cast<double>(changes.size() - 1));
  std::nth_element(changes.begin(), place, changes.end());
  return *place;
}

bool has_many_odd_steps(std::span<const double> times, const Grid& grid) {
  std::size_t count = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    count += std::abs(times[i] - times[i - 1] - grid.step) > kJitter * grid.step ? 1 : 0;
  return count > kFewOddSteps;
}

double range_of(std::span<const float> levels) {
  const auto [low, high] = std::minmax_element(levels.begin(), levels.end());
  return static_cast<double>(*high) - *low;
}

// Whether the rows were taken at about one pace. Finer steps would then only smear their noise.
bool is_log(std::span<const double> times, std::span<const float> levels) {
  constexpr double kMostSpread = 3;           // Of a long gap over a short one.
  constexpr std::size_t kMostCorners = 1000;  // More rows that leap at one pace are a tone.
  return change_at(times, 0.9) <= kMostSpread * short_gap(times) &&
         (times.size() > kMostCorners || change_at(levels, 0.5) < kLeap * range_of(levels));
}

// A power of ten, so that times as people type them fall on samples.
double step_for_corners(std::span<const double> times, std::span<const float> levels) {
  constexpr double kMostRise = 0.01;  // Of the range, in one step.
  const double range = range_of(levels);
  const double usual = short_gap(times);
  double step = usual;
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double change = std::abs(levels[i] - levels[i - 1]);
    const double gap = times[i] > times[i - 1] ? times[i] - times[i - 1] : usual;
    if (change > kLeap * range) step = std::min(step, gap * kMostRise * range / change);
  }
  return step < usual ? std::pow(10, std::floor(std::log10(step))) : usual;
}

std::vector<float> along_lines(std::span<const float> levels, std::span<const double> times,
                               double step, bool holds) {
  const double length = times.back() - times.front();
  std::vector<float> even(static_cast<std::size_t>(std::round(length / step)) + 1);
  for (std::size_t i = 0, after = 1; i < even.size(); ++i) {
    const double time = times[0] + step * static_cast<double>(i);
    while (after + 1 < times.size() && times[after] <= time) ++after;
    const double gap = times[after] - times[after - 1];
    const double share = gap > 0 ? std::clamp((time - times[after - 1]) / gap, 0.0, 1.0) : 1;
    const double moved = holds ? std::floor(share + kOnFrame * step / std::max(gap, step)) : share;
    even[i] = std::lerp(levels[after - 1], levels[after], static_cast<float>(moved));
  }
  return even;
}

// Bounds the samples that a small file can ask for.
double most_samples_for(std::size_t rows) {
  constexpr double kMostForEachRow = 16;
  constexpr double kMostBeyondRows = 1e6;
  return std::min(kMostForEachRow * static_cast<double>(rows) + kMostBeyondRows,
                  static_cast<double>(kMostSignalSamples));
}

}  // namespace

Grid fit_grid(std::span<const double> times) {
  const auto count = static_cast<double>(times.size());
  const double middle = (count - 1) / 2;
  const double rough = (times.back() - times.front()) / (count - 1);
  double sum = 0;
  double moment = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double rest = times[i] - times[0] - rough * static_cast<double>(i);
    sum += rest;
    moment += rest * (static_cast<double>(i) - middle);
  }
  const double tilt = moment / (count * (count * count - 1) / 12);
  Grid grid{times[0] + sum / count - tilt * middle, rough + tilt, 0};
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double due = grid.origin + grid.step * static_cast<double>(i);
    grid.slack = std::max(grid.slack, std::abs(times[i] - due));
  }
  if (std::abs(grid.origin - times[0]) <= 2 * grid.slack) grid.origin = times[0];
  return grid;
}

bool is_even(std::span<const double> times, const Grid& grid) {
  // A handful of rows were typed, and their times are meant, even if they are nearly even.
  constexpr double kRounding = 0.02;
  if (grid.slack <= (times.size() > kFewOddSteps ? kJitter : kRounding) * grid.step) return true;
  const double digit = std::pow(10, std::ceil(std::log10(grid.slack / 0.6)));
  const auto is_rounded = [digit](double time) {
    return std::abs(std::remainder(time, digit)) < 1e-3 * digit;
  };
  return has_many_odd_steps(times, grid) &&
         std::ranges::all_of(times.last(kFewOddSteps), is_rounded);
}

bool is_even_but_for_delays(std::span<const double> times, const Grid& grid) {
  constexpr double kLongestDelay = 0.05;  // Seconds that a serial port and its reader hold a row.
  return grid.slack > kJitter * grid.step && has_many_odd_steps(times, grid) &&
         grid.slack <= std::max(kLongestDelay, change_at(times, 0.5));
}

double short_gap(std::span<const double> times) {
  return change_at(times, 0.1);
}

void fill_gaps_with_silence(std::vector<double>& times, std::vector<float>& levels) {
  if (times.size() < 2 || !std::ranges::is_sorted(times) || times.front() == times.back()) return;
  const double step = short_gap(times);
  const auto steps_to = [&](std::size_t i) { return std::round((times[i] - times[i - 1]) / step); };
  // A voice ends at 0, so a gap after any other level is a line of a simplified curve.
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (steps_to(i) > 1 && levels[i - 1] != 0) return;
  }
  const bool fits = (times.back() - times.front()) / step <= most_samples_for(times.size());
  std::vector<double> all_times;
  std::vector<float> all_levels;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double steps = i == 0 ? 0 : steps_to(i);
    // Where they would be too many, the last alone keeps the line between the rows at 0.
    for (double left = fits ? steps - 1 : std::min(steps - 1, 1.0); left > 0; --left) {
      all_times.push_back(std::lerp(times[i], times[i - 1], left / steps));
      all_levels.push_back(0);
    }
    all_times.push_back(times[i]);
    all_levels.push_back(levels[i]);
  }
  times = std::move(all_times);
  levels = std::move(all_levels);
}

Grid resample(Signal& signal, std::span<const double> times, std::optional<double> asked_step,
              bool lists_edges) {
  constexpr double kMostAsked = 1 << 25;  // Samples: over ten minutes at 48 kHz.
  const double most_in_all = static_cast<double>(kMostSignalSamples) /
                             static_cast<double>(signal.other_channels.size() + 1);
  const double most = std::min(most_samples_for(times.size()), most_in_all);
  const double length = times.back() - times.front();
  double step = std::max(short_gap(times), length / most);
  bool is_limited = false;
  if (lists_edges || !is_log(times, signal.samples)) {
    const double most_asked = std::min(std::max(kMostAsked, most), most_in_all);
    is_limited = asked_step && length / *asked_step > most_asked;
    const double finest =
        std::pow(10, std::ceil(std::log10(length / (is_limited ? most_asked : most))));
    step = is_limited   ? finest
           : asked_step ? std::min(*asked_step, length)
                        : std::min(step, std::max(step_for_corners(times, signal.samples), finest));
  }
  signal.samples = along_lines(signal.samples, times, step, lists_edges);
  for (std::vector<float>& channel : signal.other_channels)
    channel = along_lines(channel, times, step, lists_edges);
  return {times[0], step, 0, is_limited};
}

}  // namespace adsr
