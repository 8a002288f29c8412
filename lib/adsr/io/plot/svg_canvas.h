// What all SVG plots share: the page, the colours and the axes. Lengths are in pixels.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "adsr/io/plot/axes.h"

namespace adsr::svg {

inline constexpr double kWidth = 800;
inline constexpr double kLeft = 64;
inline constexpr double kRight = kWidth - 24;

/// Middle tones, which stand out from a light and a dark card.
std::string colour(std::size_t index);

double width_of(std::string_view text);

/// Kept within the plot.
double x_of(const Axes& axes, double time);

class Canvas {
 public:
  void add(std::string_view markup) { body_ += markup; }

  /// `words` may be a user's; a `style` is attributes.
  void text(double left, double baseline, std::string_view words, std::string_view style);
  void line(double x1, double y1, double x2, double y2, std::string_view style);
  void box(double left, double right, double top, double height, std::string_view fill,
           double opacity);

  void title(double top, std::string_view words);
  void grid(const Axes& axes, double top, double height, double most_levels);
  void level_label(std::string_view words, double middle);

  /// Returns the y under it.
  double time_axis(const Axes& axes, double y);

  [[nodiscard]] std::string document(std::string_view title, double height) const;

 private:
  std::string body_;
};

}  // namespace adsr::svg
