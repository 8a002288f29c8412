#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/plot/axes.h"

namespace adsr {
namespace {

constexpr std::size_t kRows = 16;
constexpr std::size_t kMargin = 7;  // The level's label, and the axis.
constexpr std::string_view kMarks = "*o+x#@%&";

// Characters of two by four Braille dots. Without colour, several series get a mark each.
class TextWriter {
 public:
  TextWriter(const Chart& chart, std::size_t columns, bool use_colour)
      : chart_(chart),
        axes_(chart),
        columns_(std::max(columns, kMargin + 4)),
        width_(columns_ - kMargin),
        use_colour_(use_colour),
        uses_marks_(!use_colour && chart.series.size() > 1),
        cells_(kRows * width_) {}

  std::string draw() {
    add_wrapped({fmt::format("{}: {} over {}", printable(shorten(chart_.title, 200)),
                             axes_.level_label(), axes_.time_label())});
    for (std::size_t index = 0; index < chart_.series.size(); ++index) {
      for (const std::vector<Chart::Point>& line : chart_.series[index].lines) {
        for (std::size_t i = 0; i < line.size(); ++i)
          connect(line[i == 0 ? 0 : i - 1], line[i], index);
      }
    }
    add_plot();
    add_time_axis();
    add_gates();
    add_stages();
    add_legend();
    return text_;
  }

 private:
  struct Cell {
    unsigned dots = 0;
    std::size_t series = 0;
  };

  [[nodiscard]] std::size_t column_at(double position) const {
    return static_cast<std::size_t>(
               std::lround(std::clamp(position, 0.0, 1.0) * static_cast<double>(2 * width_ - 1))) /
           2;
  }

  // The ends of the level's range fall in the top and the bottom row of dots.
  static std::size_t dot_row(double position) {
    return static_cast<std::size_t>(std::lround((1 - position) * (4 * kRows - 1)));
  }

  void connect(Chart::Point from, Chart::Point to, std::size_t series) {
    constexpr std::array<unsigned, 8> kDots{0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80};
    const auto across = static_cast<double>(2 * width_ - 1);
    const std::array x{axes_.x(from.time) * across, axes_.x(to.time) * across};
    const std::array y{axes_.y(from.level), axes_.y(to.level)};
    const int steps =
        1 + static_cast<int>(std::max(std::abs(x[1] - x[0]), std::abs(y[1] - y[0]) * 4 * kRows));
    for (int step = 0; step <= steps; ++step) {
      const double share = static_cast<double>(step) / steps;
      const auto column = static_cast<std::size_t>(std::lround(std::lerp(x[0], x[1], share)));
      const std::size_t row = dot_row(std::lerp(y[0], y[1], share));
      Cell& cell = cells_.at(row / 4 * width_ + column / 2);
      cell = {cell.dots | kDots[row % 4 * 2 + column % 2], series};
    }
  }

  [[nodiscard]] std::string painted(std::string_view text, std::size_t series) const {
    constexpr std::array kColours{36, 33, 32, 35, 34, 31};
    return use_colour_ ? fmt::format("\x1b[{}m{}\x1b[0m", kColours[series % kColours.size()], text)
                       : std::string(text);
  }

  [[nodiscard]] std::string glyph(const Cell& cell) const {
    if (cell.dots == 0) return " ";
    if (uses_marks_) return {kMarks[cell.series % kMarks.size()]};
    const std::string braille{'\xE2', static_cast<char>(0xA0 | cell.dots >> 6),
                              static_cast<char>(0x80 | (cell.dots & 0x3F))};
    return painted(braille, cell.series);
  }

  void add_line(std::string line) { text_ += line.erase(line.find_last_not_of(' ') + 1) + '\n'; }

  void add_wrapped(const std::vector<std::string>& items) {
    std::string line;
    for (const std::string& item : items) {
      if (!line.empty() && column_count(line) + 2 + column_count(item) > columns_)
        add_line(std::exchange(line, {}));
      line.append(line.empty() ? "" : "  ").append(shorten(item, columns_));
    }
    if (!line.empty()) add_line(line);
  }

  void add_plot() {
    std::array<std::string, kRows> labels;
    for (const Axes::Tick& tick : axes_.level_ticks(5))
      labels.at(dot_row(tick.position) / 4) = tick.label;
    for (std::size_t row = 0; row < kRows; ++row) {
      std::string line = fmt::format("{:>6.6}{}", labels[row], labels[row].empty() ? "│" : "┤");
      for (std::size_t column = 0; column < width_; ++column)
        line += glyph(cells_[row * width_ + column]);
      add_line(line);
    }
  }

  void add_time_axis() {
    std::vector<std::string_view> axis(width_, "─");
    std::string labels;
    for (const Axes::Tick& tick : axes_.time_ticks(static_cast<double>(width_) / 9)) {
      const std::size_t column = column_at(tick.position);
      axis[column] = "┬";
      const std::size_t end = std::min(kMargin + column + (tick.label.size() + 1) / 2, columns_);
      if (end <= labels.size() + tick.label.size()) continue;
      labels += fmt::format("{:>{}}", tick.label, end - labels.size());
    }
    std::string line = "      └";
    for (const std::string_view piece : axis) line += piece;
    add_line(line);
    add_line(labels);
  }

  void add_gates() {
    std::string row(width_, ' ');
    for (const Chart::Series& series : chart_.series) {
      for (const Chart::Interval& gate : series.gates) {
        for (std::size_t column = column_at(axes_.x(gate.begin));
             column <= column_at(axes_.x(gate.end)); ++column)
          row[column] = '=';
      }
    }
    if (row.find('=') != std::string::npos) add_line("  gate " + row);
  }

  void add_stages() {
    constexpr std::size_t kMostListed = 12;
    if (chart_.stages.empty()) return;
    std::string row = " stage ";
    std::vector<std::string> listed;
    for (const Chart::Interval& stage : chart_.stages) {
      const std::string name = printable(shorten(stage.label, 18));
      if (listed.size() < kMostListed)
        listed.push_back(fmt::format("{} {}", name, readable(Seconds(stage.end - stage.begin))));
      const std::size_t begin = kMargin + column_at(axes_.x(stage.begin));
      const std::size_t end = kMargin + column_at(axes_.x(stage.end));
      if (begin < column_count(row) || end == begin) continue;
      row.append(begin - column_count(row), ' ')
          .append("|")
          .append(column_count(name) < end - begin ? name : "");
    }
    if (chart_.stages.size() > kMostListed)
      listed.push_back(fmt::format("and {} more", chart_.stages.size() - kMostListed));
    add_line(row);
    add_wrapped(listed);
  }

  void add_legend() {
    constexpr std::size_t kMostEntries = 8;
    if (chart_.series.size() < 2) return;
    for (std::size_t index = 0; index < std::min(chart_.series.size(), kMostEntries); ++index) {
      add_line(fmt::format("{} {}", glyph({0x36, index}),
                           shorten(printable(chart_.series[index].label), columns_ - 2)));
    }
    if (chart_.series.size() > kMostEntries)
      add_wrapped({fmt::format("and {} more", chart_.series.size() - kMostEntries)});
  }

  const Chart& chart_;
  Axes axes_;
  std::size_t columns_;
  std::size_t width_;
  bool use_colour_;
  bool uses_marks_;
  std::vector<Cell> cells_;
  std::string text_;
};

}  // namespace

std::string draw_text(const Chart& chart, std::size_t columns, bool use_colour) {
  return TextWriter(chart, columns, use_colour).draw();
}

}  // namespace adsr
