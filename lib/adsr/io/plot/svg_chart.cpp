#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "adsr/core/text.h"
#include "adsr/io/plot/axes.h"
#include "adsr/io/plot/svg_canvas.h"
#include "adsr/io/plot/thinner.h"

namespace adsr {
namespace {

using namespace svg;

// In pixels.
constexpr double kGateHeight = 8;
constexpr std::size_t kMostGateRows = 8;

constexpr std::string_view kBandColour = "#2a9d5c";
constexpr double kBandOpacity = 0.3;

class SvgWriter {
 public:
  /// For a chart whose upper edge is at `y`.
  SvgWriter(const Chart& chart, double y, double plot_height, Canvas& canvas)
      : chart_(chart),
        axes_(chart),
        y_(y),
        top_(y + (chart.stages.empty() ? 48 : 86)),
        height_(plot_height),
        canvas_(canvas) {}

  /// Returns the y of its lower edge.
  double draw() {
    canvas_.title(y_, chart_.title);
    draw_stages();
    canvas_.grid(axes_, top_, height_, std::max(std::floor(height_ / 38), 2.0));
    canvas_.level_label(axes_.level_label(), top_ + height_ / 2);
    draw_band();
    draw_series();
    draw_mark();
    return draw_legend(canvas_.time_axis(axes_, draw_gates()));
  }

 private:
  struct Label {
    double anchor;  // The middle of its stage.
    double width;
    double left;
    const Chart::Interval* stage;
  };

  [[nodiscard]] double x(double time) const { return canvas_.x_of(axes_, time); }
  [[nodiscard]] double bottom() const { return top_ + height_; }
  [[nodiscard]] double y_of(double level) const { return bottom() - axes_.y(level) * height_; }

  static std::string name_of(const Chart::Interval& stage) { return shorten(stage.label, 18); }
  [[nodiscard]] std::string setting_of(const Chart::Interval& stage) const {
    return stage.setting(chart_.in_decibels);
  }

  // All stages if their labels fit side by side; else the first of each name, and then the wide
  // ones.
  [[nodiscard]] std::vector<Label> choose_labels() const {
    std::vector<Label> labels;
    for (int fussiness = 0; fussiness < 3; ++fussiness) {
      labels.clear();
      std::map<std::string_view, int> seen;
      double total = 0;
      for (const Chart::Interval& stage : chart_.stages) {
        const double width = std::max(width_of(name_of(stage)), width_of(setting_of(stage))) + 6;
        const bool is_wide = x(stage.end) - x(stage.begin) >= width;
        if (fussiness > 0 && !is_wide && (fussiness > 1 || seen[stage.label]++ > 0)) continue;
        const double anchor = (x(stage.begin) + x(stage.end)) / 2;
        labels.push_back({anchor, width, anchor - width / 2, &stage});
        total += width;
      }
      if (total <= canvas_.right() - kLeft) break;
    }
    return labels;
  }

  void draw_stages() {
    std::map<std::string_view, std::size_t> shades;
    for (const Chart::Interval& stage : chart_.stages) {
      const std::size_t shade = shades.emplace(stage.label, shades.size() + 1).first->second;
      canvas_.box(x(stage.begin), x(stage.end), top_, height_, colour(shade), 0.13);
    }
    // Labels that would overlap are pushed right, and then back from the right edge.
    std::vector<Label> labels = choose_labels();
    double edge = 8;
    for (Label& label : labels) edge = (label.left = std::max(label.left, edge)) + label.width;
    edge = canvas_.width() - 8;
    std::for_each(labels.rbegin(), labels.rend(), [&edge](Label& label) {
      edge = label.left = std::min(label.left, edge - label.width);
    });
    for (const Label& label : labels) {
      const double middle = label.left + label.width / 2;
      canvas_.text(middle, top_ - 30, name_of(*label.stage), R"(text-anchor="middle")");
      canvas_.text(middle, top_ - 16, setting_of(*label.stage),
                   R"(text-anchor="middle" font-size="11" opacity=".75")");
      canvas_.line(middle, top_ - 11, label.anchor, top_, R"(stroke="#8c959f")");
    }
  }

  // Half a pixel, or as much wider as keeps the file near a megabyte.
  [[nodiscard]] double column_seconds() const {
    constexpr double kMostColumns = 20000;
    double seconds = 0;
    for (const Chart::Series& series : chart_.series) {
      for (const std::vector<Chart::Point>& points : series.lines) {
        if (!points.empty()) seconds += points.back().time - points.front().time;
      }
    }
    return std::max(axes_.seconds() / (2 * (canvas_.right() - kLeft)), seconds / kMostColumns);
  }

  static std::string stroke_of(const Chart::Series& series, std::size_t index) {
    return fmt::format(R"(stroke="{}" stroke-width="2"{})", colour(index),
                       series.is_dashed ? R"( stroke-dasharray="6 4")" : "");
  }

  // Its edge keeps it in sight where it is thinner than the lines over it.
  void draw_band() {
    if (chart_.allowed.empty()) return;
    std::string path;
    const auto add = [&](double time, double level) {
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', x(time), y_of(level));
    };
    for (const Chart::Span& span : chart_.allowed) add(span.time, span.high);
    std::for_each(chart_.allowed.rbegin(), chart_.allowed.rend(),
                  [&](const Chart::Span& span) { add(span.time, span.low); });
    canvas_.add(
        fmt::format("<path class=\"allowed\" fill=\"{0}\" stroke=\"{0}\" stroke-width=\"{1}\" "
                    "stroke-linejoin=\"round\" opacity=\"{2}\" d=\"{3}Z\"/>\n",
                    kBandColour, chart_.is_close_up ? 0 : 5, kBandOpacity, path));
  }

  void draw_mark() {
    if (!chart_.mark) return;
    const double at = x(chart_.mark->time);
    const bool is_left = at + 6 + width_of(chart_.mark->label) > canvas_.right();
    canvas_.line(at, top_, at, bottom(), R"(class="fault" stroke="#d1242f" stroke-width="1.5")");
    canvas_.text(
        at + (is_left ? -6 : 6), top_ + 14, chart_.mark->label,
        fmt::format(R"(text-anchor="{}" style="fill:#e5484d")", is_left ? "end" : "start"));
  }

  void draw_series() {
    const double column = column_seconds();
    for (std::size_t index = 0; index < chart_.series.size(); ++index) {
      std::string path;
      for (const std::vector<Chart::Point>& points : chart_.series[index].lines) {
        Thinner thinner(column);
        for (const Chart::Point& point : points) thinner.add(point);
        char command = 'M';
        for (const Chart::Point& point : thinner.finish()) {
          path += fmt::format("{}{:.1f} {:.1f}", std::exchange(command, 'L'), x(point.time),
                              y_of(point.level));
        }
      }
      canvas_.add(fmt::format("<path fill=\"none\" stroke-linejoin=\"round\" {} d=\"{}\"/>\n",
                              stroke_of(chart_.series[index], index), path));
    }
  }

  // The drawing functions below return the y under what they drew.
  double draw_gates() {
    std::vector<double> row_ends;
    for (std::size_t index = 0; index < chart_.series.size(); ++index) {
      const std::vector<Chart::Interval>& gates = chart_.series[index].gates;
      if (gates.empty()) continue;
      auto row = std::ranges::min_element(row_ends);
      if (row == row_ends.end() ||
          (*row > gates.front().begin && row_ends.size() < kMostGateRows)) {
        row = row_ends.emplace(row_ends.end());
      }
      *row = gates.back().end;
      const double top = bottom() + 8 + kGateHeight * static_cast<double>(row - row_ends.begin());
      const double gap =
          axes_.seconds() / 1000 * (1 + static_cast<double>(chart_.series.size()) / 8);
      for (std::size_t first = 0, last = 0; first < gates.size(); first = ++last) {
        while (last + 1 < gates.size() && gates[last + 1].begin - gates[last].end < gap) ++last;
        canvas_.box(x(gates[first].begin), x(gates[last].end), top, kGateHeight - 2, colour(index),
                    0.8);
      }
    }
    if (row_ends.empty()) return bottom();
    canvas_.text(kLeft - 8, bottom() + 17, "gate", R"(text-anchor="end")");
    return bottom() + 12 + kGateHeight * static_cast<double>(row_ends.size());
  }

  double draw_legend(double y) {
    constexpr std::size_t kMostEntries = 24;
    if (chart_.series.size() == 1 && chart_.series.front().label.empty()) return y + 16;
    double left = canvas_.right();
    for (std::size_t index = 0; index < std::min(chart_.series.size(), kMostEntries + 1); ++index) {
      const bool is_rest = index == kMostEntries;
      const std::string label = is_rest ? fmt::format("and {} more", chart_.series.size() - index)
                                        : shorten(chart_.series[index].label, 60);
      if (left + 28 + width_of(label) > canvas_.right()) {
        left = kLeft;
        y += 20;
      }
      if (!is_rest)
        canvas_.line(left, y - 4, left + 20, y - 4, stroke_of(chart_.series[index], index));
      canvas_.text(left + 26, y, label, "");
      left += 40 + width_of(label);
    }
    if (!chart_.allowed.empty()) {
      canvas_.box(left, left + 20, y - 10, 12, kBandColour, kBandOpacity);
      canvas_.text(left + 26, y, "allowed", "");
    }
    return y + 16;
  }

  const Chart& chart_;
  Axes axes_;
  double y_;
  double top_;
  double height_;
  Canvas& canvas_;
};

}  // namespace

std::string draw_svg(const Chart& chart) {
  return draw_svg({&chart, 1});
}

std::string draw_svg(std::span<const Chart> charts, PictureSize size) {
  constexpr double kUsualHeight = 230;
  const auto draw = [charts](Canvas& canvas, double plot_height) {
    double y = 0;
    for (const Chart& chart : charts) y = SvgWriter(chart, y, plot_height, canvas).draw();
    return y;
  };
  return draw_at_size({charts.front().title, charts.size(), kUsualHeight, draw}, size);
}

}  // namespace adsr
