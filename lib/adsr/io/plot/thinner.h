#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "adsr/io/plot/chart.h"

namespace adsr {

/// Takes a line's points in order, and keeps the first, lowest, highest and last of each column.
/// Drawn at that width, the result looks like the whole line.
class Thinner {
 public:
  explicit Thinner(double column_seconds) : width_(column_seconds) {}

  void add(Chart::Point point) {
    const double column = std::floor(point.time / width_);
    if (!is_open_ || column != column_) {
      close_column();
      kept_ = {point, point, point, point};
      column_ = column;
      is_open_ = true;
    }
    if (point.level < kept_[1].level) kept_[1] = point;
    if (point.level > kept_[2].level) kept_[2] = point;
    kept_[3] = point;
  }

  std::vector<Chart::Point> finish() {
    close_column();
    return std::move(points_);
  }

 private:
  void close_column() {
    if (!std::exchange(is_open_, false)) return;
    if (kept_[2].time < kept_[1].time) std::swap(kept_[1], kept_[2]);
    for (const Chart::Point& point : kept_) {
      const bool repeats = !points_.empty() && points_.back().time == point.time &&
                           points_.back().level == point.level;
      if (!repeats) points_.push_back(point);
    }
  }

  double width_;
  double column_ = 0;
  bool is_open_ = false;
  std::array<Chart::Point, 4> kept_{};
  std::vector<Chart::Point> points_;
};

}  // namespace adsr
