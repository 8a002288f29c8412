#include "adsr/analysis/compare/gain_region.h"

#include <algorithm>
#include <cmath>

namespace adsr::compare {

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

}  // namespace adsr::compare
