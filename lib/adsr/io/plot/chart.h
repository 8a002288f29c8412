#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace adsr {

/// A picture of levels over time, apart from how it is drawn. Times are in seconds.
struct Chart {
  struct Point {
    double time;
    double level;
  };

  struct Interval {
    double begin;
    double end;
    std::string label{};
  };

  struct Series {
    std::string label;  ///< For the legend.
    /// Unbroken lines, each in order of time. They may be dense: drawing thins them and keeps
    /// peaks.
    std::vector<std::vector<Point>> lines{};
    std::vector<Interval> gates{};
    bool is_dashed = false;
  };

  std::string title;
  std::vector<Series> series{};
  std::vector<Interval> stages{};  ///< Shaded, and named with their lengths where there is room.
  bool in_decibels = false;
};

/// A standalone picture that reads on light and dark pages.
std::string draw_svg(const Chart& chart);

/// Lines of at most `columns` characters, with ANSI colours if `use_colour`.
std::string draw_text(const Chart& chart, std::size_t columns, bool use_colour);

}  // namespace adsr
