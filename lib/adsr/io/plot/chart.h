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
    std::optional<double> level{};  ///< Of a sustain, which lasts as long as the gate may.

    /// What a stage is set to: "100 ms", or for a sustain, "0.5" or "-6 dB".
    [[nodiscard]] std::string setting(bool shows_decibels) const;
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
    std::string label;  ///< For the legend; a lone series may have none.
    /// Unbroken lines, each in order of time. They may be dense: drawing thins them and keeps
    /// peaks.
    std::vector<std::vector<Point>> lines{};
    std::vector<Interval> gates{};
    bool is_dashed = false;
  };

  std::string title;
  std::vector<Series> series{};
  std::vector<Interval> stages{};  ///< Shaded, and named with their settings where there is room.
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

/// In pixels.
struct PictureSize {
  static constexpr double kUsualWidth = 800;

  double width = kUsualWidth;
  std::optional<double> height{};  ///< By default, what the content needs.
};

/// A standalone picture that reads on light and dark pages.
std::string draw_svg(const Chart& chart);
std::string draw_svg(const LaneChart& chart, PictureSize size = {});

/// One or more, each under the one before.
std::string draw_svg(std::span<const Chart> charts, PictureSize size = {});

/// Lines of at most `columns` characters, with ANSI colours if `use_colour`.
std::string draw_text(const Chart& chart, std::size_t columns, bool use_colour);
std::string draw_text(const LaneChart& chart, std::size_t columns, bool use_colour);

}  // namespace adsr
