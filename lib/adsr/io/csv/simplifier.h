#pragma once

#include <span>
#include <vector>

#include "adsr/io/csv/row_writer.h"

namespace adsr {

/// Takes rows of levels in order, and writes only enough of them for straight lines to stay within
/// a tolerance of all. The first and the last row must be corners.
class Simplifier {
 public:
  /// Smaller ones would drown in the rounding of floats.
  static constexpr double kLeastTolerance = 1e-6;

  /// The writer must outlive it.
  Simplifier(RowWriter& writer, RowLayout layout, double tolerance);

  /// A corner is always written.
  void add(Frame frame, std::span<const float> levels, bool is_corner);

 private:
  /// The slopes, per frame, of the lines from the last written level that pass near all since.
  struct Fan {
    double from;
    double lowest;
    double highest;
  };

  [[nodiscard]] bool can_reach(Frame frame, std::span<const float> levels) const;
  void write(Frame frame, std::span<const float> levels);

  RowWriter& writer_;
  RowLayout layout_;
  double tolerance_;
  Frame written_frame_ = 0;
  std::vector<Fan> fans_;  // One for each column, once a row is written.
  Frame latest_frame_ = 0;
  std::vector<float> latest_;
};

}  // namespace adsr
