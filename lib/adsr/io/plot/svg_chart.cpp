#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "adsr/core/text.h"
#include "adsr/io/file/escape.h"
#include "adsr/io/plot/axes.h"
#include "adsr/io/plot/thinner.h"

namespace adsr {
namespace {

// In pixels.
constexpr double kWidth = 800;
constexpr double kLeft = 64;
constexpr double kRight = kWidth - 24;
constexpr double kPlotHeight = 230;
constexpr double kLetterWidth = 7.2;
constexpr double kLaneHeight = 8;
constexpr std::size_t kMostLanes = 8;

constexpr std::string_view kBandColour = "#2a9d5c";
constexpr double kBandOpacity = 0.3;

// The card is opaque, so it reads on any page; viewers that know the page is dark turn it dark.
constexpr std::string_view kDarkStyle =
    "@media (prefers-color-scheme:dark){.card{fill:#161b22;stroke:#30363d}text{fill:#d8dee6}"
    ".grid{stroke:#30363d}}";

// Middle tones, which stand out from both cards. Past the list, hues step by the golden angle.
std::string colour(std::size_t index) {
  constexpr std::array kPalette{"#2f7fd8", "#e0701a", "#2a9d5c", "#d6457c",
                                "#8c66d9", "#1699a6", "#a8861c", "#7a8699"};
  if (index < kPalette.size()) return kPalette[index];
  const auto channel = [index](double turn) {
    return static_cast<int>(130 + 75 * std::cos(2.39996 * static_cast<double>(index) + turn));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(2.094), channel(4.189));
}

double width_of(std::string_view text) {
  return kLetterWidth * static_cast<double>(column_count(text));
}

class SvgWriter {
 public:
  /// For a chart whose upper edge is at `y`.
  SvgWriter(const Chart& chart, double y, std::string& body)
      : chart_(chart),
        axes_(chart),
        y_(y),
        top_(y + (chart.stages.empty() ? 48 : 86)),
        body_(body) {}

  /// Returns the y of its lower edge.
  double draw() {
    text(kLeft, y_ + 28, shorten(chart_.title, 82), R"(font-size="15" font-weight="bold")");
    draw_stages();
    draw_grid();
    draw_band();
    draw_series();
    draw_mark();
    return draw_legend(draw_time_axis(draw_gates()));
  }

 private:
  struct Label {
    double anchor;  // The middle of its stage.
    double width;
    double left;
    const Chart::Interval* stage;
  };

  [[nodiscard]] double x(double time) const {
    return std::lerp(kLeft, kRight, std::clamp(axes_.x(time), 0.0, 1.0));
  }
  [[nodiscard]] double bottom() const { return top_ + kPlotHeight; }
  [[nodiscard]] double y_of(double level) const { return bottom() - axes_.y(level) * kPlotHeight; }

  void text(double left, double baseline, std::string_view words, std::string_view style) {
    body_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", left, baseline, style,
                         xml_text(words));
  }

  void line(double x1, double y1, double x2, double y2, std::string_view style) {
    body_ += fmt::format("<line x1=\"{:.1f}\" y1=\"{:.1f}\" x2=\"{:.1f}\" y2=\"{:.1f}\" {}/>\n", x1,
                         y1, x2, y2, style);
  }

  void box(double left, double right, double top, double height, std::string_view fill,
           double opacity) {
    body_ += fmt::format(
        "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" fill=\"{}\" "
        "fill-opacity=\"{}\"/>\n",
        left, top, std::max(right - left, 1.0), height, fill, opacity);
  }

  static std::string name_of(const Chart::Interval& stage) { return shorten(stage.label, 18); }
  static std::string length_of(const Chart::Interval& stage) {
    return readable(Seconds(stage.end - stage.begin));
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
        const double width = std::max(width_of(name_of(stage)), width_of(length_of(stage))) + 6;
        const bool is_wide = x(stage.end) - x(stage.begin) >= width;
        if (fussiness > 0 && !is_wide && (fussiness > 1 || seen[stage.label]++ > 0)) continue;
        const double anchor = (x(stage.begin) + x(stage.end)) / 2;
        labels.push_back({anchor, width, anchor - width / 2, &stage});
        total += width;
      }
      if (total <= kRight - kLeft) break;
    }
    return labels;
  }

  void draw_stages() {
    std::map<std::string_view, std::size_t> shades;
    for (const Chart::Interval& stage : chart_.stages) {
      const std::size_t shade = shades.emplace(stage.label, shades.size() + 1).first->second;
      box(x(stage.begin), x(stage.end), top_, kPlotHeight, colour(shade), 0.13);
    }
    // Labels that would overlap are pushed right, and then back from the right edge.
    std::vector<Label> labels = choose_labels();
    double edge = 8;
    for (Label& label : labels) edge = (label.left = std::max(label.left, edge)) + label.width;
    edge = kWidth - 8;
    std::for_each(labels.rbegin(), labels.rend(), [&edge](Label& label) {
      edge = label.left = std::min(label.left, edge - label.width);
    });
    for (const Label& label : labels) {
      const double middle = label.left + label.width / 2;
      text(middle, top_ - 30, name_of(*label.stage), R"(text-anchor="middle")");
      text(middle, top_ - 16, length_of(*label.stage),
           R"(text-anchor="middle" font-size="11" opacity=".75")");
      line(middle, top_ - 11, label.anchor, top_, R"(stroke="#8c959f")");
    }
  }

  void draw_grid() {
    constexpr std::string_view kStyle = R"(class="grid" stroke="#dde2e7")";
    for (const Axes::Tick& tick : axes_.level_ticks(6)) {
      const double y = bottom() - tick.position * kPlotHeight;
      line(kLeft, y, kRight, y, kStyle);
      text(kLeft - 8, y + 4, tick.label, R"(text-anchor="end")");
    }
    for (const Axes::Tick& tick : axes_.time_ticks(10)) {
      const double at = std::lerp(kLeft, kRight, tick.position);
      line(at, top_, at, bottom(), kStyle);
    }
    text(-(top_ + kPlotHeight / 2), 20, axes_.level_label(),
         R"svg(text-anchor="middle" transform="rotate(-90)")svg");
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
    return std::max(axes_.seconds() / (2 * (kRight - kLeft)), seconds / kMostColumns);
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
    body_ += fmt::format(
        "<path class=\"allowed\" fill=\"{0}\" stroke=\"{0}\" stroke-width=\"{1}\" "
        "stroke-linejoin=\"round\" opacity=\"{2}\" d=\"{3}Z\"/>\n",
        kBandColour, chart_.is_close_up ? 0 : 5, kBandOpacity, path);
  }

  void draw_mark() {
    if (!chart_.mark) return;
    const double at = x(chart_.mark->time);
    const bool is_left = at + 6 + width_of(chart_.mark->label) > kRight;
    line(at, top_, at, bottom(), R"(class="fault" stroke="#d1242f" stroke-width="1.5")");
    text(at + (is_left ? -6 : 6), top_ + 14, chart_.mark->label,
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
      body_ += fmt::format("<path fill=\"none\" stroke-linejoin=\"round\" {} d=\"{}\"/>\n",
                           stroke_of(chart_.series[index], index), path);
    }
  }

  // The drawing functions below return the y under what they drew.
  double draw_gates() {
    std::vector<double> lane_ends;
    for (std::size_t index = 0; index < chart_.series.size(); ++index) {
      const std::vector<Chart::Interval>& gates = chart_.series[index].gates;
      if (gates.empty()) continue;
      auto lane = std::ranges::min_element(lane_ends);
      if (lane == lane_ends.end() ||
          (*lane > gates.front().begin && lane_ends.size() < kMostLanes)) {
        lane = lane_ends.emplace(lane_ends.end());
      }
      *lane = gates.back().end;
      const double top = bottom() + 8 + kLaneHeight * static_cast<double>(lane - lane_ends.begin());
      const double gap =
          axes_.seconds() / 1000 * (1 + static_cast<double>(chart_.series.size()) / 8);
      for (std::size_t first = 0, last = 0; first < gates.size(); first = ++last) {
        while (last + 1 < gates.size() && gates[last + 1].begin - gates[last].end < gap) ++last;
        box(x(gates[first].begin), x(gates[last].end), top, kLaneHeight - 2, colour(index), 0.8);
      }
    }
    if (lane_ends.empty()) return bottom();
    text(kLeft - 8, bottom() + 17, "gate", R"(text-anchor="end")");
    return bottom() + 12 + kLaneHeight * static_cast<double>(lane_ends.size());
  }

  double draw_time_axis(double y) {
    constexpr std::string_view kStyle = R"(stroke="#8c959f")";
    line(kLeft, y, kRight, y, kStyle);
    for (const Axes::Tick& tick : axes_.time_ticks(10)) {
      const double at = std::lerp(kLeft, kRight, tick.position);
      line(at, y, at, y + 4, kStyle);
      text(at, y + 18, tick.label, R"(text-anchor="middle")");
    }
    text((kLeft + kRight) / 2, y + 36, axes_.time_label(), R"(text-anchor="middle")");
    return y + 36;
  }

  double draw_legend(double y) {
    constexpr std::size_t kMostEntries = 24;
    double left = kRight;
    for (std::size_t index = 0; index < std::min(chart_.series.size(), kMostEntries + 1); ++index) {
      const bool is_rest = index == kMostEntries;
      const std::string label = is_rest ? fmt::format("and {} more", chart_.series.size() - index)
                                        : shorten(chart_.series[index].label, 60);
      if (left + 28 + width_of(label) > kRight) {
        left = kLeft;
        y += 20;
      }
      if (!is_rest) line(left, y - 4, left + 20, y - 4, stroke_of(chart_.series[index], index));
      text(left + 26, y, label, "");
      left += 40 + width_of(label);
    }
    if (!chart_.allowed.empty()) {
      box(left, left + 20, y - 10, 12, kBandColour, kBandOpacity);
      text(left + 26, y, "allowed", "");
    }
    return y + 16;
  }

  const Chart& chart_;
  Axes axes_;
  double y_;
  double top_;
  std::string& body_;
};

}  // namespace

std::string draw_svg(const Chart& chart) {
  return draw_svg({&chart, 1});
}

std::string draw_svg(std::span<const Chart> charts) {
  std::string body;
  double height = 0;
  for (const Chart& chart : charts) height = SvgWriter(chart, height, body).draw();
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#24292f">)"
      "\n<title>{2}</title>\n<style>{3}</style>\n"
      R"(<rect class="card" x=".5" y=".5" width="{4}" height="{5}" rx="6" fill="#fff" stroke="#d0d7de"/>)"
      "\n{6}</svg>\n",
      kWidth, height, xml_text(shorten(charts.front().title, 200)), kDarkStyle, kWidth - 1,
      height - 1, body);
}

}  // namespace adsr
