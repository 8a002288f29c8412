#include "adsr/analysis/measure/measured.h"

#include <numeric>

#include "adsr/analysis/model/reference.h"
#include "adsr/core/error.h"

namespace adsr::measure {

FrameRange Series::between(double begin, double end) const {
  const auto index_at = [this](double instant) {
    if (instant <= time(points.begin)) return points.begin;
    return instant >= time(points.end) ? points.end
                                       : reference::first_frame(instant - origin, rate);
  };
  return {index_at(begin), index_at(end)};
}

double Series::deviations(double count) const {
  constexpr double kFalseAlarms = 1e-4;  // The chance that noise alone fails a signal, at most.
  constexpr double kFewestReadings = 100;
  const double readings = std::max(static_cast<double>(points.size()) / count, kFewestReadings);
  return std::sqrt(2 * std::log(readings / kFalseAlarms));
}

Reading Series::reading(FrameRange range, double mean) const {
  const auto count = static_cast<double>(range.size());
  const double box = count > 1 ? count / rate : 0;
  // A box and a triangle in turn are nearly two boxes of the same variance.
  const double wide = window > 0 ? std::hypot(std::sqrt(count * count - 1) / rate, window) : box;
  return {(time(range.begin) + time(range.end - 1)) / 2,
          {wide, window},
          mean,
          noise.exists() ? deviations(count) * noise.standard_error(mean, count) : 0};
}

Reading Series::read(FrameRange range) const {
  double sum = 0;
  for (FrameRange left = range; !left.empty();) {
    std::span<const float> values = from(left.begin);
    values = values.first(std::min(values.size(), left.size()));
    sum += std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(),
                                 [](double value) { return value; });
    left.begin += std::ssize(values);
  }
  return reading(range, sum / static_cast<double>(range.size()));
}

const Series& Measured::series_at(double time) const {
  const auto next = std::ranges::upper_bound(
      series, time, {}, [](const Series& each) { return each.time(each.points.end); });
  return next == series.end() ? series.back() : *next;
}

std::optional<Reading> Measured::read(double first, double last) const {
  const Series& own = series_at((first + last) / 2);
  const FrameRange range = own.between(first, last);
  return range.empty() ? std::nullopt : std::optional(own.read(range));
}

std::optional<Reading> Measured::sample(double first, double last) const {
  const Series& own = series_at((first + last) / 2);
  if (own.noise.exists()) return read(first, last);
  const FrameRange range = own.between(first, last);
  if (range.empty()) return {};
  const Frame middle = std::midpoint(range.begin, range.end - 1);
  return own.read({middle, middle + 1});
}

Measured Measured::between(double first, double last) const {
  Measured part{{}, rate, begin, end, lowest, highest, resolution, crest, cuts};
  for (const Reading& edge : edges) {
    if (edge.time >= first && edge.time < last) part.edges.push_back(edge);
  }
  for (const Series& whole : std::span(&series_at(first), &series.back() + 1)) {
    if (whole.time(whole.points.begin) >= last) break;
    const FrameRange kept = whole.between(first, last);
    if (!kept.empty()) part.series.emplace_back(whole).points = kept;
  }
  return part;
}

Measured Measured::without(double first, double last) const {
  Measured rest = between(begin, first);
  const Measured later = between(last, end);
  rest.series.insert(rest.series.end(), later.series.begin(), later.series.end());
  rest.edges.insert(rest.edges.end(), later.edges.begin(), later.edges.end());
  rest.cuts.push_back({first, last});
  return rest.series.empty() ? *this : rest;
}

std::vector<Polarity> polarities_of(const Measured& measured) {
  if (measured.is_tone()) return {{1, measured.noise().floor, measured.highest}};
  constexpr Frame kNoisyEnd = 32;      // Samples; a note may begin or end right beside them.
  constexpr double kLeastShare = 0.1;  // Of the range; less is a first step, or a tail.
  const Series& early = measured.series.front();
  const Series& late = measured.series.back();
  const Frame count = early.noise.exists() ? kNoisyEnd : 1;
  const double first = early.read(early.points.within({0, early.points.begin + count})).value;
  const double last = late.read(late.points.within({late.points.end - count, kLastFrame})).value;
  const double least = std::max(kLeastShare * (measured.highest - measured.lowest),
                                early.deviations(1) * early.noise.standard_error(0, 1));
  std::vector<Polarity> found;
  for (const Polarity& polarity :
       {Polarity{1, std::min(first, last), measured.highest - std::min(first, last)},
        Polarity{-1, std::max(first, last), std::max(first, last) - measured.lowest}}) {
    if (polarity.height > least) found.push_back(polarity);
  }
  if (found.empty()) {
    throw InputError("the signal is silent but for steady noise: no note stands out of it");
  }
  std::ranges::stable_sort(found, std::greater(), &Polarity::height);
  return found;
}

}  // namespace adsr::measure
