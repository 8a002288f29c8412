#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "adsr/core/time_window.h"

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

    bool operator==(const Interval&) const = default;
  };

  struct Span {
    double time;
    double low;
    double high;
  };

  struct Mark {
    double time;
    std::string label;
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
  bool is_close_up = false;  ///< Its axes span what it shows, and need not reach 0.

  TimeWindow window{};  ///< Its time axis, where that is not to follow the lines.

  // Only SVG draws these.
  std::vector<Span> allowed{};  ///< A band behind the lines, in order of time.
  std::optional<Mark> mark{};
};

/// The voices of a score: a lane for each instrument, over one time axis.
struct LaneChart {
  struct Lane {
    std::string name;
    std::string remark{};
    std::vector<std::vector<Chart::Point>> lines{};
    std::vector<std::vector<Chart::Interval>> stage_rows{};  ///< None overlap within a row.
    std::vector<std::string> stage_names{};  ///< Each once, in the order that they are played.
  };

  std::string title;
  TimeWindow window;  ///< It has an end.
  std::vector<Lane> lanes{};
  bool in_decibels = false;
};

/// A standalone picture that reads on light and dark pages.
std::string draw_svg(const Chart& chart);
std::string draw_svg(const LaneChart& chart);

/// One or more, each under the one before.
std::string draw_svg(std::span<const Chart> charts);

/// Lines of at most `columns` characters, with ANSI colours if `use_colour`.
std::string draw_text(const Chart& chart, std::size_t columns, bool use_colour);
std::string draw_text(const LaneChart& chart, std::size_t columns, bool use_colour);

}  // namespace adsr
