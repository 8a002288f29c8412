#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/plot/axes.h"

namespace adsr {

/// Plots in characters of two by four Braille dots, and the lines of text around them.
class TextCanvas {
 public:
  struct Style {
    std::size_t columns;
    std::size_t rows;  ///< Of a plot.
    bool use_colour;
    bool uses_marks;  ///< A letter for each series, in place of dots.
  };

  TextCanvas(const Axes& axes, const Style& style);

  /// Into the next plot.
  void draw(std::span<const Chart::Point> line, std::size_t series);

  // Each of these adds lines to the text.
  void add_line(std::string line);
  void add_wrapped(const std::vector<std::string>& items);
  void add_title(std::string_view title);
  void add_plot();
  void add_time_axis();
  void add_gates(std::span<const Chart::Interval> gates);
  void add_stages(std::span<const Chart::Interval> stages);
  void add_key(std::string_view label, std::size_t series);

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  struct Cell {
    unsigned dots = 0;
    std::size_t series = 0;
  };

  [[nodiscard]] std::size_t column_at(double position) const;
  [[nodiscard]] std::size_t dot_row(double position) const;
  void connect(Chart::Point from, Chart::Point to, std::size_t series);
  [[nodiscard]] std::string painted(std::string_view text, std::size_t series) const;
  [[nodiscard]] std::string glyph(const Cell& cell) const;

  Axes axes_;
  std::size_t columns_;
  std::size_t width_;
  std::size_t rows_;
  bool use_colour_;
  bool uses_marks_;
  std::vector<Cell> cells_;
  std::string text_;
};

}  // namespace adsr
