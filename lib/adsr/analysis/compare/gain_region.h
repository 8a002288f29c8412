#pragma once

#include <vector>

namespace adsr::compare {

/// The pairs of rest level and gain that are still possible. Each reading bounds them by two lines,
/// so they are a convex polygon.
class GainRegion {
 public:
  struct Point {
    double rest;
    double gain;
  };

  /// The box between two of its vertices, which may be flat or a point.
  GainRegion(Point one, Point other)
      : vertices_{one, {one.rest, other.gain}, other, {other.rest, one.gain}} {}

  /// Keeps the pairs with `sign * (rest + gain * level) <= sign * value`, for a sign of 1 or -1.
  /// Returns false, and keeps all, if there is none.
  bool bound(double level, double value, double sign);

  [[nodiscard]] Point middle() const;

 private:
  std::vector<Point> vertices_;
  std::vector<Point> kept_;
};

}  // namespace adsr::compare
