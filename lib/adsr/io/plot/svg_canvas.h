// What all SVG plots share: the page, the colours and the axes. Lengths are in pixels.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/plot/axes.h"

namespace adsr::svg {

inline constexpr double kLeft = 64;
inline constexpr double kRightMargin = 24;

/// Middle tones, which stand out from a light and a dark card.
std::string colour(std::size_t index);

double width_of(std::string_view text);

class Canvas {
 public:
  explicit Canvas(double width) : width_(width) {}

  [[nodiscard]] double width() const { return width_; }

  /// The right edge of a plot.
  [[nodiscard]] double right() const { return width_ - kRightMargin; }

  /// Kept within the plot.
  [[nodiscard]] double x_of(const Axes& axes, double time) const;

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

  [[nodiscard]] std::string document(std::string_view title, double height,
                                     PictureSize shown) const;

 private:
  [[nodiscard]] std::vector<Axes::Tick> time_ticks(const Axes& axes) const;

  double width_;
  std::string body_;
};

/// Plots of one height, with what stands around them.
struct Drawing {
  std::string_view title;
  std::size_t plots;
  double usual_height;                                      ///< Of each plot.
  std::function<double(Canvas&, double plot_height)> draw;  ///< Returns the y of its lower edge.
};

/// The plots stretch to fill the size. If that is too small for them, the whole picture shrinks.
std::string draw_at_size(const Drawing& drawing, PictureSize size);

}  // namespace adsr::svg
