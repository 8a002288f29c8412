#include "adsr/io/plot/text_canvas.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "adsr/core/text.h"

namespace adsr {
namespace {

constexpr std::size_t kMargin = 7;  // The level's label, and the axis.
constexpr std::string_view kMarks = "*o+x#@%&";

}  // namespace

TextCanvas::TextCanvas(const Axes& axes, const Style& style)
    : axes_(axes),
      columns_(std::max(style.columns, kMargin + 4)),
      width_(columns_ - kMargin),
      rows_(style.rows),
      use_colour_(style.use_colour),
      uses_marks_(style.uses_marks),
      cells_(rows_ * width_) {}

void TextCanvas::draw(std::span<const Chart::Point> line, std::size_t series) {
  for (std::size_t i = 0; i < line.size(); ++i) connect(line[i == 0 ? 0 : i - 1], line[i], series);
}

std::size_t TextCanvas::column_at(double position) const {
  return static_cast<std::size_t>(
             std::lround(std::clamp(position, 0.0, 1.0) * static_cast<double>(2 * width_ - 1))) /
         2;
}

// The ends of the level's range fall in the top and the bottom row of dots.
std::size_t TextCanvas::dot_row(double position) const {
  return static_cast<std::size_t>(std::lround((1 - position) * static_cast<double>(4 * rows_ - 1)));
}

void TextCanvas::connect(Chart::Point from, Chart::Point to, std::size_t series) {
  constexpr std::array<unsigned, 8> kDots{0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80};
  const auto across = static_cast<double>(2 * width_ - 1);
  const std::array x{axes_.x(from.time) * across, axes_.x(to.time) * across};
  const std::array y{axes_.y(from.level), axes_.y(to.level)};
  const int steps =
      1 + static_cast<int>(std::max(std::abs(x[1] - x[0]),
                                    std::abs(y[1] - y[0]) * static_cast<double>(4 * rows_)));
  for (int step = 0; step <= steps; ++step) {
    const double share = static_cast<double>(step) / steps;
    const auto column = static_cast<std::size_t>(
        std::lround(std::clamp(std::lerp(x[0], x[1], share), 0.0, across)));
    const std::size_t row = dot_row(std::lerp(y[0], y[1], share));
    Cell& cell = cells_.at(row / 4 * width_ + column / 2);
    cell = {cell.dots | kDots[row % 4 * 2 + column % 2], series};
  }
}

std::string TextCanvas::painted(std::string_view text, std::size_t series) const {
  constexpr std::array kColours{36, 33, 32, 35, 34, 31};
  return use_colour_ ? fmt::format("\x1b[{}m{}\x1b[0m", kColours[series % kColours.size()], text)
                     : std::string(text);
}

std::string TextCanvas::glyph(const Cell& cell) const {
  if (cell.dots == 0) return " ";
  if (uses_marks_) return {kMarks[cell.series % kMarks.size()]};
  const std::string braille{'\xE2', static_cast<char>(0xA0 | cell.dots >> 6),
                            static_cast<char>(0x80 | (cell.dots & 0x3F))};
  return painted(braille, cell.series);
}

void TextCanvas::add_line(std::string line) {
  text_ += line.erase(line.find_last_not_of(' ') + 1) + '\n';
}

void TextCanvas::add_wrapped(const std::vector<std::string>& items) {
  std::string line;
  for (const std::string& item : items) {
    if (!line.empty() && column_count(line) + 2 + column_count(item) > columns_)
      add_line(std::exchange(line, {}));
    line.append(line.empty() ? "" : "  ").append(shorten(item, columns_));
  }
  if (!line.empty()) add_line(line);
}

void TextCanvas::add_plot() {
  std::vector<std::string> labels(rows_);
  for (const Axes::Tick& tick : axes_.level_ticks(std::max(static_cast<double>(rows_) / 3, 2.0)))
    labels.at(dot_row(tick.position) / 4) = tick.label;
  for (std::size_t row = 0; row < rows_; ++row) {
    std::string line = fmt::format("{:>6.6}{}", labels[row], labels[row].empty() ? "│" : "┤");
    for (std::size_t column = 0; column < width_; ++column)
      line += glyph(cells_[row * width_ + column]);
    add_line(line);
  }
  std::ranges::fill(cells_, Cell{});
}

void TextCanvas::add_time_axis() {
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
  for (const std::string_view cell : axis) line += cell;
  add_line(line);
  add_line(labels);
}

void TextCanvas::add_title(std::string_view title) {
  add_wrapped({fmt::format("{}{}{} over {}", printable(shorten(title, 200)),
                           title.empty() ? "" : ": ", axes_.level_label(), axes_.time_label())});
}

void TextCanvas::add_gates(std::span<const Chart::Interval> gates) {
  std::string row(width_, ' ');
  for (const Chart::Interval& gate : gates) {
    for (std::size_t column = column_at(axes_.x(gate.begin));
         column <= column_at(axes_.x(gate.end)); ++column)
      row[column] = '=';
  }
  if (!gates.empty()) add_line("  gate " + row);
}

void TextCanvas::add_stages(std::span<const Chart::Interval> stages) {
  std::string row = " stage ";
  for (const Chart::Interval& stage : stages) {
    const std::string name = printable(shorten(stage.label, 18));
    const std::size_t begin = kMargin + column_at(axes_.x(stage.begin));
    const std::size_t end = kMargin + column_at(axes_.x(stage.end));
    if (begin < column_count(row) || end == begin) continue;
    row.append(begin - column_count(row), ' ')
        .append("|")
        .append(column_count(name) < end - begin ? name : "");
  }
  add_line(row);
}

void TextCanvas::add_key(std::string_view label, std::size_t series) {
  add_line(fmt::format("{} {}", glyph({0x36, series}), shorten(printable(label), columns_ - 2)));
}

}  // namespace adsr
