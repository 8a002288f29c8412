#include "adsr/analysis/measure/modulation.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {

double Factor::at(double time) const {
  if (times.empty()) return 1;
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times, time) - times.begin());
  if (next == 0 || next == times.size()) return next == 0 ? values.front() : values.back();
  return std::lerp(values[next - 1], values[next],
                   (time - times[next - 1]) / (times[next] - times[next - 1]));
}

Factor Factor::between(double begin, double end) const {
  const auto first =
      std::max<std::ptrdiff_t>(std::ranges::upper_bound(times, begin) - times.begin() - 1, 0);
  const auto last =
      std::min(std::ranges::lower_bound(times, end) - times.begin() + 1, std::ssize(times));
  return {{times.begin() + first, times.begin() + last},
          {values.begin() + first, values.begin() + last}};
}

double Factor::depth() const {
  constexpr double kOutliers = 0.01;
  if (values.empty()) return 0;
  const double low = std::sqrt(numeric::quantile(values, kOutliers));
  const double high = std::sqrt(numeric::quantile(values, 1 - kOutliers));
  return (high - low) / (high + low);
}

Trace divided(const Trace& trace, const Factor& factor) {
  constexpr double kCancelled = 0.01;  // A smaller factor would magnify its own error too much.
  // In a dip that is this low and this sharp, the trace's window matters more than is known.
  constexpr double kLow = 0.3;
  constexpr double kSharp = 1.7;
  if (factor.times.empty()) return trace;
  const double floor = trace.noise.floor_rms();
  std::vector<float> levels(trace.size());
  std::optional<std::size_t> last;
  for (std::size_t i = 0; i < trace.size(); ++i) {
    const double value = factor.at(trace.time(i));
    const double by = std::max(value, kCancelled);
    const double level = trace.levels[i];
    const double over_floor = level * level - floor * floor;
    levels[i] =
        static_cast<float>(floor > 0 && over_floor > 0 ? std::sqrt(over_floor / by + floor * floor)
                           : floor > 0                 ? level
                                                       : level / std::sqrt(by));
    const double beside = std::max(factor.at(trace.time(i) - 2 * trace.window),
                                   factor.at(trace.time(i) + 2 * trace.window));
    if (value < kCancelled || (value < kLow && beside > kSharp * value)) continue;
    for (std::size_t gap = last.value_or(i) + 1; last && gap < i; ++gap) {
      levels[gap] = std::lerp(levels[*last], levels[i],
                              static_cast<float>(gap - *last) / static_cast<float>(i - *last));
    }
    last = i;
  }
  return trace.with_levels(std::move(levels));
}

}  // namespace adsr::measure
