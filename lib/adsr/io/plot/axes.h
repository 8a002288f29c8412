#pragma once

#include <string>
#include <vector>

#include "adsr/io/plot/chart.h"

namespace adsr {

/// The ranges of a chart, which map times and levels to 0 to 1.
class Axes {
 public:
  struct Tick {
    double position;  ///< 0 to 1.
    std::string label;
  };

  explicit Axes(const Chart& chart);

  /// The same for all lanes.
  explicit Axes(const LaneChart& chart);

  [[nodiscard]] double seconds() const { return last_time_ - first_time_; }
  [[nodiscard]] double x(double time) const { return (time - first_time_) / seconds(); }
  [[nodiscard]] double y(double level) const;

  /// At most `most` + 1, at multiples of 1, 2 or 5.
  [[nodiscard]] std::vector<Tick> time_ticks(double most) const;
  [[nodiscard]] std::vector<Tick> level_ticks(double most) const;

  [[nodiscard]] std::string time_label() const { return is_short() ? "time (ms)" : "time (s)"; }
  [[nodiscard]] std::string level_label() const { return in_decibels_ ? "level (dB)" : "level"; }

 private:
  void round_levels();
  [[nodiscard]] bool is_short() const { return last_time_ < 0.5; }

  bool in_decibels_;
  double first_time_ = 0;
  double last_time_ = 0;
  double lowest_ = 0;
  double highest_ = 0;
};

}  // namespace adsr
