#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "adsr/analysis/measure/note_spans.h"
#include "adsr/analysis/separate/echo.h"

namespace adsr::separate {
namespace {

using Levels = std::span<const float>;

double product(Levels one, Levels other) {
  return std::transform_reduce(one.begin(), one.end(), other.begin(), 0.0, std::plus{},
                               [](double a, double b) { return a * b; });
}

// The frames from `first` up to `end`.
measure::Trace level_of(const Signal& signal, std::size_t channel, double first, double end,
                        double window) {
  const Levels all = signal.channel(channel);
  const Signal alone{{all.begin() + static_cast<std::ptrdiff_t>(first),
                      all.begin() + static_cast<std::ptrdiff_t>(end)},
                     signal.rate};
  return measure::follow_amplitude(alone, 0, (end - first) / signal.rate - window, window);
}

// The share of `late` that `early` leaves unexplained, so many points earlier and at any gain.
double misfit_at(Levels early, Levels late, std::size_t lag) {
  const Levels played = early.first(early.size() - lag);
  const double along = product(played, late.subspan(lag));
  return along > 0 ? 1 - along * along / (product(played, played) * product(late, late)) : 1;
}

// In points, if `late` is plainly `early` after a delay of under `reach`.
std::optional<double> lag_of(Levels early, Levels late, std::size_t reach) {
  constexpr double kSame = 0.001;
  constexpr double kFarLess = 0.25;  // Of the misfit without a delay.
  std::vector<double> misfits(reach);
  for (std::size_t lag = 0; lag < reach; ++lag) misfits[lag] = misfit_at(early, late, lag);
  const auto best = std::ranges::min_element(misfits);
  if (best == misfits.begin() || best + 1 == misfits.end()) return {};
  if (*best > std::min(kSame, kFarLess * misfits.front())) return {};
  // The lowest point of a parabola through the three.
  return static_cast<double>(best - misfits.begin()) +
         (best[-1] - best[1]) / (2 * (best[-1] - 2 * best[0] + best[1]));
}

}  // namespace

std::optional<LateChannel> find_late_channel(const measure::Follower& follower) {
  // Seconds. A shorter delay hardly moves the level.
  constexpr double kShortest = 0.002;
  constexpr double kLongest = 0.25;
  constexpr double kLooked = 2;
  constexpr double kMostPoints = 4000;
  const Signal& signal = follower.signal();
  if (signal.channels() != 2) return {};
  const double onset = measure::find_notes(follower).front().onset - signal.origin;
  const double own_window = follower.overview().window;
  const double window = own_window * std::ceil(2 * kLooked / kMostPoints / own_window);
  const auto frame_at = [&signal](double time) {
    return std::clamp(std::floor(time * signal.rate), 0.0,
                      static_cast<double>(signal.samples.size()));
  };
  const double first = frame_at(onset - 2 * window);
  const double end = frame_at(onset + kLooked);
  if (end - first < 4 * window * signal.rate) return {};
  const std::array traces{level_of(signal, 0, first, end, window),
                          level_of(signal, 1, first, end, window)};
  const std::size_t count = std::min(traces[0].size(), traces[1].size());
  const double step = traces[0].step();
  const std::size_t reach = std::min(static_cast<std::size_t>(kLongest / step), count / 2);
  for (std::size_t channel = 0; channel < 2; ++channel) {
    const Levels early = Levels(traces[1 - channel].levels).first(count);
    const Levels late = Levels(traces[channel].levels).first(count);
    const std::optional<double> lag = lag_of(early, late, reach);
    if (!lag || *lag * step < kShortest) continue;
    const Levels played = early.first(count - static_cast<std::size_t>(std::lround(*lag)));
    return LateChannel{channel, static_cast<std::size_t>(std::lround(*lag * step * signal.rate)),
                       std::sqrt(product(late, late) / product(played, played))};
  }
  return {};
}

Signal in_step(Signal signal, const LateChannel& late) {
  const std::span<float> moved = signal.channel(late.channel);
  const auto end =
      std::shift_left(moved.begin(), moved.end(), static_cast<std::ptrdiff_t>(late.delay));
  std::ranges::transform(
      signal.channel(1 - late.channel).last(late.delay), end,
      [gain = static_cast<float>(late.gain)](float early) { return gain * early; });
  return signal;
}

}  // namespace adsr::separate
