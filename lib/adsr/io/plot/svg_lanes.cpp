#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "adsr/core/text.h"
#include "adsr/io/plot/svg_canvas.h"

namespace adsr {
namespace {

using namespace svg;
using Lane = LaneChart::Lane;

// In pixels.
constexpr double kAllLanesHeight = 230;
constexpr double kLeastLaneHeight = 70;
constexpr double kStageHeight = 14;

class LaneWriter {
 public:
  LaneWriter(const LaneChart& chart, double lane_height, Canvas& canvas)
      : chart_(chart), axes_(chart), height_(lane_height), canvas_(canvas) {}

  /// Returns the y of its lower edge.
  double draw() {
    constexpr double kTop = 38;
    canvas_.title(0, chart_.title);
    double y = kTop;
    for (std::size_t index = 0; index < chart_.lanes.size(); ++index) {
      y = draw_lane(chart_.lanes[index], colour(index), y);
    }
    canvas_.level_label(axes_.level_label(), (kTop + y) / 2);
    return canvas_.time_axis(axes_, y) + 16;
  }

 private:
  // These return the y under what they drew.
  double draw_lane(const Lane& lane, const std::string& tint, double y) {
    const double top = y + 26;
    canvas_.text(kLeft, top - 8, shorten(lane.name, 40),
                 fmt::format(R"(font-weight="bold" style="fill:{}")", tint));
    canvas_.text(canvas_.right(), top - 8, lane.remark,
                 R"(text-anchor="end" font-size="11" opacity=".75")");
    canvas_.grid(axes_, top, height_, height_ / (chart_.in_decibels ? 17 : 32));
    for (const std::vector<Chart::Point>& line : lane.lines)
      draw_line(line, tint, top + height_, lane.lines.size());
    return draw_stages(lane, tint, top + height_ + 6);
  }

  // Shaded beneath, so that it shows where voices pile up.
  void draw_line(std::span<const Chart::Point> line, const std::string& tint, double bottom,
                 std::size_t among) {
    if (line.empty()) return;
    std::string path;
    for (const Chart::Point& point : line) {
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L',
                          canvas_.x_of(axes_, point.time), bottom - axes_.y(point.level) * height_);
    }
    canvas_.add(fmt::format("<path fill=\"{}\" fill-opacity=\"{}\" d=\"{}V{:.1f}H{:.1f}Z\"/>\n",
                            tint, among == 1 ? 0.3 : 0.08, path, bottom,
                            canvas_.x_of(axes_, line.front().time)));
    canvas_.add(fmt::format(
        "<path fill=\"none\" stroke-linejoin=\"round\" stroke=\"{}\" d=\"{}\"/>\n", tint, path));
  }

  // A bar for each voice. Each name has its own depth of the lane's colour, which a key explains.
  double draw_stages(const Lane& lane, const std::string& tint, double y) {
    constexpr std::size_t kMostKeys = 8;
    const std::vector<std::string>& names = lane.stage_names;
    const auto opacity_of = [](std::size_t index) {
      return std::array{0.75, 0.48, 0.28, 0.12, 0.65, 0.38, 0.2, 0.56}[index % kMostKeys];
    };
    for (const std::vector<Chart::Interval>& row : lane.stage_rows) {
      for (const Chart::Interval& stage : row) {
        const double left = canvas_.x_of(axes_, stage.begin);
        const double right = canvas_.x_of(axes_, stage.end);
        const auto index =
            static_cast<std::size_t>(std::ranges::find(names, stage.label) - names.begin());
        canvas_.box(left, right, y, kStageHeight - 2, tint, opacity_of(index));
        const std::string name = shorten(stage.label, 18);
        const std::string with_setting =
            fmt::format("{} {}", name, stage.setting(chart_.in_decibels));
        const std::string& words = width_of(with_setting) <= right - left ? with_setting : name;
        if (width_of(words) > right - left) continue;
        canvas_.text((left + right) / 2, y + 9.5, words, R"(text-anchor="middle" font-size="10")");
      }
      y += kStageHeight;
    }
    if (names.empty()) return y;
    double left = kLeft;
    for (std::size_t index = 0; index < std::min(names.size(), kMostKeys); ++index) {
      const std::string name = shorten(names[index], 18);
      if (left + 16 + width_of(name) > canvas_.right()) break;
      canvas_.box(left, left + 12, y + 4, 10, tint, opacity_of(index));
      canvas_.text(left + 16, y + 13, name, R"(font-size="11")");
      left += 26 + width_of(name);
    }
    return y + 22;
  }

  const LaneChart& chart_;
  Axes axes_;
  double height_;
  Canvas& canvas_;
};

}  // namespace

std::string draw_svg(const LaneChart& chart, PictureSize size) {
  const double share =
      kAllLanesHeight / static_cast<double>(std::max<std::size_t>(chart.lanes.size(), 1));
  const auto draw = [&chart](Canvas& canvas, double lane_height) {
    return LaneWriter(chart, lane_height, canvas).draw();
  };
  return draw_at_size({chart.title, chart.lanes.size(), std::max(kLeastLaneHeight, share), draw},
                      size);
}

}  // namespace adsr
