#include "adsr/analysis/compare/search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <tuple>

#include "adsr/analysis/compare/gain_region.h"

namespace adsr::compare {
namespace {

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
