#include "adsr/io/plot/svg_canvas.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/core/text.h"
#include "adsr/io/file/escape.h"

namespace adsr::svg {
namespace {

// The card is opaque, so it reads on any page; viewers that know the page is dark turn it dark.
constexpr std::string_view kDarkStyle =
    "@media (prefers-color-scheme:dark){.card{fill:#161b22;stroke:#30363d}text{fill:#d8dee6}"
    ".grid{stroke:#30363d}}";

}  // namespace

// Past the list, hues step by the golden angle.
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
  constexpr double kLetterWidth = 7.2;
  return kLetterWidth * static_cast<double>(column_count(text));
}

std::vector<Axes::Tick> Canvas::time_ticks(const Axes& axes) const {
  constexpr double kTickWidth = 71.2;
  return axes.time_ticks(std::round((right() - kLeft) / kTickWidth));
}

double Canvas::x_of(const Axes& axes, double time) const {
  return std::lerp(kLeft, right(), std::clamp(axes.x(time), 0.0, 1.0));
}

void Canvas::text(double left, double baseline, std::string_view words, std::string_view style) {
  body_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", left, baseline, style,
                       xml_text(words));
}

void Canvas::line(double x1, double y1, double x2, double y2, std::string_view style) {
  body_ += fmt::format("<line x1=\"{:.1f}\" y1=\"{:.1f}\" x2=\"{:.1f}\" y2=\"{:.1f}\" {}/>\n", x1,
                       y1, x2, y2, style);
}

void Canvas::box(double left, double right, double top, double height, std::string_view fill,
                 double opacity) {
  body_ += fmt::format(
      "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" fill=\"{}\" "
      "fill-opacity=\"{}\"/>\n",
      left, top, std::max(right - left, 1.0), height, fill, opacity);
}

void Canvas::title(double top, std::string_view words) {
  constexpr double kLetterWidth = 8.6;
  text(kLeft, top + 28, shorten(words, static_cast<std::size_t>((right() - kLeft) / kLetterWidth)),
       R"(font-size="15" font-weight="bold")");
}

void Canvas::grid(const Axes& axes, double top, double height, double most_levels) {
  constexpr std::string_view kStyle = R"(class="grid" stroke="#dde2e7")";
  const double bottom = top + height;
  for (const Axes::Tick& tick : axes.level_ticks(most_levels)) {
    const double y = bottom - tick.position * height;
    line(kLeft, y, right(), y, kStyle);
    text(kLeft - 8, y + 4, tick.label, R"(text-anchor="end")");
  }
  for (const Axes::Tick& tick : time_ticks(axes)) {
    const double at = std::lerp(kLeft, right(), tick.position);
    line(at, top, at, bottom, kStyle);
  }
}

void Canvas::level_label(std::string_view words, double middle) {
  text(-middle, 20, words, R"svg(text-anchor="middle" transform="rotate(-90)")svg");
}

double Canvas::time_axis(const Axes& axes, double y) {
  constexpr std::string_view kStyle = R"(stroke="#8c959f")";
  line(kLeft, y, right(), y, kStyle);
  for (const Axes::Tick& tick : time_ticks(axes)) {
    const double at = std::lerp(kLeft, right(), tick.position);
    line(at, y, at, y + 4, kStyle);
    text(at, y + 18, tick.label, R"(text-anchor="middle")");
  }
  text((kLeft + right()) / 2, y + 36, axes.time_label(), R"(text-anchor="middle")");
  return y + 36;
}

std::string Canvas::document(std::string_view title, double height, PictureSize shown) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{7}" height="{8}" viewBox="0 0 {0} {1}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#24292f">)"
      "\n<title>{2}</title>\n<style>{3}</style>\n"
      R"(<rect class="card" x=".5" y=".5" width="{4}" height="{5}" rx="6" fill="#fff" stroke="#d0d7de"/>)"
      "\n{6}</svg>\n",
      width_, height, xml_text(shorten(title, 200)), kDarkStyle, width_ - 1, height - 1, body_,
      shown.width, shown.height.value_or(height));
}

std::string draw_at_size(const Drawing& drawing, PictureSize size) {
  constexpr double kLeastWidth = 400;
  constexpr double kLeastPlotHeight = 40;
  Canvas canvas(std::max(size.width, kLeastWidth));
  double height = drawing.draw(canvas, drawing.usual_height);
  if (size.height) {
    // Text wraps with the width but not with the plots' height, so one drawing measures the rest.
    const auto plots = static_cast<double>(std::max<std::size_t>(drawing.plots, 1));
    const double least = height + plots * (kLeastPlotHeight - drawing.usual_height);
    const double shrink = std::max(canvas.width() / size.width, least / *size.height);
    Canvas measured(size.width * shrink);
    const double spare = *size.height * shrink - drawing.draw(measured, kLeastPlotHeight);
    canvas = Canvas(measured.width());
    drawing.draw(canvas, kLeastPlotHeight + spare / plots);
    height = *size.height * shrink;
  }
  return canvas.document(drawing.title, height, size);
}

}  // namespace adsr::svg
