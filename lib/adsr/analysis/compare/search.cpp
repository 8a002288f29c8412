#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <tuple>

#include "adsr/analysis/compare/alignment.h"

namespace adsr::compare {
namespace {

// The pairs of rest level and gain that are still possible. Each reading bounds them by two lines,
// so they are a convex polygon.
class GainRegion {
 public:
  struct Point {
    double rest;
    double gain;
  };

  // The box between two of its vertices, which may be flat or a point.
  GainRegion(Point one, Point other)
      : vertices_{one, {one.rest, other.gain}, other, {other.rest, one.gain}} {}

  // Keeps the pairs with `sign * (rest + gain * level) <= sign * value`, for a sign of 1 or -1.
  // Returns false, and keeps all, if there is none.
  bool bound(double level, double value, double sign);

  [[nodiscard]] Point middle() const;

 private:
  std::vector<Point> vertices_;
  std::vector<Point> kept_;
};

bool GainRegion::bound(double level, double value, double sign) {
  const auto excess = [=](const Point& point) {
    return sign * (point.rest + point.gain * level - value);
  };
  if (std::ranges::all_of(vertices_, [&](const Point& point) { return excess(point) <= 0; })) {
    return true;
  }
  kept_.clear();
  Point before = vertices_.back();
  for (const Point& point : vertices_) {
    if ((excess(before) <= 0) != (excess(point) <= 0)) {
      const double share = excess(before) / (excess(before) - excess(point));
      kept_.push_back(
          {std::lerp(before.rest, point.rest, share), std::lerp(before.gain, point.gain, share)});
    }
    if (excess(point) <= 0) kept_.push_back(point);
    before = point;
  }
  if (kept_.empty()) return false;
  vertices_.swap(kept_);
  return true;
}

GainRegion::Point GainRegion::middle() const {
  Point sum{0, 0};
  for (const Point& point : vertices_) sum = {sum.rest + point.rest, sum.gain + point.gain};
  const auto count = static_cast<double>(vertices_.size());
  return {sum.rest / count, sum.gain / count};
}

struct Offsets {
  double bound;  // No offset of these is right for longer.
  double first;
  double last;

  // The most promising comes first; of equals the narrowest, and then the earliest.
  bool operator<(const Offsets& other) const {
    return std::tuple(bound, first - last, -first) <
           std::tuple(other.bound, other.first - other.last, -other.first);
  }
};

Candidate try_offset(model::Sections curve, std::span<const measure::Reading> readings,
                     const PlacementRange& range, const SearchLimits& limits, double offset,
                     double widening) {
  GainRegion region({range.first.rest, range.first.gain}, {range.last.rest, range.last.gain});
  const bool is_power = range.first.is_power;
  const double sign = std::copysign(1.0, range.first.gain);
  double right_until = offset - widening > limits.latest_whole
                           ? limits.signal_end
                           : std::numeric_limits<double>::infinity();
  for (const measure::Reading& reading : readings) {
    const double time = reading.time - offset;
    double slack = 0;
    double tolerance = 0;
    for (const double shift : {-widening, 0.0, widening}) {
      const model::Section& section = curve[index_at(curve, time + shift)];
      slack = std::max(slack, section.time_tolerance);
      tolerance = std::max(tolerance, section.level_tolerance);
    }
    const model::Band band = band_at(curve, time, reading.smoothing, slack + widening);
    const double low = band.low - tolerance;
    const double high = band.high + tolerance;
    const double margin = sign * reading.margin;
    // A tone's level is 0 for any power under the floor.
    const bool is_right =
        ((is_power && low <= 0) ||
         region.bound(is_power ? low * low : low, reading.value + margin, sign)) &&
        region.bound(is_power ? high * high : high, reading.value - margin, -sign);
    if (is_right) continue;
    right_until = reading.end();
    break;
  }
  const GainRegion::Point middle = region.middle();
  return {{offset, middle.gain, middle.rest, is_power}, right_until};
}

}  // namespace

std::optional<Candidate> search_placement(model::Sections curve,
                                          std::span<const measure::Reading> readings,
                                          const PlacementRange& range, const SearchLimits& limits) {
  constexpr int kMostSplits = 128;  // Bounds the work where many offsets are nearly as good.
  const double finest = curve.front().time_tolerance / 16;
  std::optional<Candidate> best;
  double right_until = limits.right_until;
  std::priority_queue<Offsets> open;
  const auto consider = [&](double first, double last) {
    const double middle = (first + last) / 2;
    const double bound =
        try_offset(curve, readings, range, limits, middle, last - middle).right_until;
    if (bound <= right_until) return;
    const Candidate candidate = try_offset(curve, readings, range, limits, middle, 0);
    if (candidate.right_until > right_until) right_until = best.emplace(candidate).right_until;
    if (last - first > finest) open.push({bound, first, last});
  };
  consider(range.first.offset, range.last.offset);
  for (int split = 0; split < kMostSplits && !open.empty() && open.top().bound > right_until;
       ++split) {
    const Offsets offsets = open.top();
    open.pop();
    const double middle = (offsets.first + offsets.last) / 2;
    consider(offsets.first, middle);
    consider(middle, offsets.last);
  }
  return best;
}

}  // namespace adsr::compare
