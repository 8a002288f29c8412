#include "adsr/analysis/measure/trace.h"

#include <numeric>

#include "adsr/analysis/model/reference.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {

Trace Trace::with_levels(std::vector<float> others) const {
  const auto kept = std::make_shared<const std::vector<float>>(std::move(others));
  return {*kept, begin, rate, window, period, noise, kept};
}

double Trace::highest() const {
  return numeric::extremes(levels).second;
}

std::optional<std::pair<double, double>> Trace::time_over(double level) const {
  const auto is_over = [level](float each) { return each > level; };
  const auto first = std::ranges::find_if(levels, is_over);
  if (first == levels.end()) return {};
  const auto last = std::find_if(levels.rbegin(), levels.rend(), is_over);
  return std::pair(time(first - levels.begin()), time(levels.rend() - last - 1));
}

std::size_t Trace::index_at(double instant) const {
  if (!(instant > begin)) return 0;
  if (instant >= time(size())) return size();
  return static_cast<std::size_t>(reference::first_frame(instant - begin, rate));
}

Trace Trace::part(FrameRange range) const {
  return {from(range.begin).first(range.size()),
          time(range.begin),
          rate,
          window,
          period,
          noise,
          storage};
}

Trace Trace::between(double first, double last) const {
  const FrameRange range = points_between(first, last);
  const Frame nearest = std::min(range.begin, points().end - 1);
  return part({nearest, std::max(range.end, nearest + 1)});
}

double Trace::deviations(double count) const {
  constexpr double kFalseAlarms = 1e-4;  // The chance that noise alone fails a signal, at most.
  constexpr double kFewestReadings = 100;
  const double readings = std::max(static_cast<double>(size()) / count, kFewestReadings);
  return std::sqrt(2 * std::log(readings / kFalseAlarms));
}

double Trace::ripple(FrameRange range) const {
  constexpr double kRippleShare = 0.15;  // Of the level's second difference.
  if (!is_tone()) return 0;
  double squares = 0;
  for (auto i = static_cast<std::size_t>(std::max<Frame>(range.begin - 1, 1));
       i <= static_cast<std::size_t>(range.end) && i + 1 < levels.size(); ++i)
    squares += std::pow(levels[i - 1] - 2.0 * levels[i] + levels[i + 1], 2);
  return kRippleShare * std::sqrt(squares) / static_cast<double>(range.size());
}

Reading Trace::read(FrameRange range) const {
  double sum = 0;
  for (FrameRange left = range; !left.empty();) {
    std::span<const float> some = from(left.begin);
    some = some.first(std::min(some.size(), left.size()));
    sum += std::transform_reduce(some.begin(), some.end(), 0.0, std::plus(),
                                 [this](double level) { return value_of(level); });
    left.begin += std::ssize(some);
  }
  const auto count = static_cast<double>(range.size());
  const double mean = sum / count;
  // A box of this width has the variance of the points' times. A box and a triangle in turn are
  // nearly two boxes of the same variance.
  const double box = std::sqrt(count * count - 1) / rate;
  const double variance = noise.deviation * noise.deviation / count + noise.bias * noise.bias;
  return {.time = (time(range.begin) + time(range.end - 1)) / 2,
          .smoothing = {is_tone() ? std::hypot(box, window) : box, window},
          .value = mean,
          .margin = noise.exists() ? deviations(count) * noise.standard_error(mean, count) : 0,
          .level = is_tone() ? std::sqrt(mean) : mean,
          .error = std::sqrt(variance + std::pow(ripple(range), 2)),
          .count = count};
}

}  // namespace adsr::measure
