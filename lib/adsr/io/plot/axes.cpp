#include "adsr/io/plot/axes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "adsr/core/decibels.h"

namespace adsr {
namespace {

constexpr double kDecibelRange = 80;

double round_step(double at_least) {
  const double decade = std::pow(10, std::floor(std::log10(at_least)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * decade >= at_least * (1 - 1e-9)) return multiple * decade;
  }
  return 10 * decade;
}

std::vector<Axes::Tick> ticks_between(double low, double high, double most) {
  const double step = round_step((high - low) / std::max(most, 1.0));
  std::vector<Axes::Tick> ticks;
  for (int i = 0; i <= static_cast<int>(most) + 1; ++i) {
    const double value = (std::ceil(low / step - 1e-9) + i) * step;
    if (value > high + step * 1e-9) break;
    ticks.push_back({(value - low) / (high - low), fmt::format("{:.9g}", value + 0.0)});
  }
  return ticks;
}

}  // namespace

Axes::Axes(const Chart& chart) : in_decibels_(chart.in_decibels) {
  double first = std::numeric_limits<double>::max();
  double last = -first;
  if (chart.is_close_up) {
    lowest_ = first;
    highest_ = last;
  }
  for (const Chart::Span& span : chart.allowed) {
    lowest_ = std::min(lowest_, span.low);
    highest_ = std::max(highest_, span.high);
  }
  for (const Chart::Series& series : chart.series) {
    for (const std::vector<Chart::Point>& line : series.lines) {
      for (const Chart::Point& point : line) {
        first = std::min(first, point.time);
        last = std::max(last, point.time);
        lowest_ = std::min(lowest_, point.level);
        highest_ = std::max(highest_, point.level);
      }
    }
  }
  if (first > last) first = last = 0;
  // The axis starts at 0 unless that would leave most of the picture empty.
  first_time_ = first > 0 && first <= last / 2 && !chart.is_close_up ? 0 : first;
  if (!chart.window.is_whole()) first_time_ = chart.window.begin.count();
  if (chart.window.end != kNever) last = chart.window.end.count();
  last_time_ = std::max(last, first_time_ + std::max(1e-6, std::abs(first_time_) * 1e-9));
  if (chart.is_close_up) {
    const double room = std::max((highest_ - lowest_) / 10, 1e-9);
    lowest_ -= room;
    highest_ += room;
    return;
  }
  round_levels();
}

Axes::Axes(const LaneChart& chart)
    : in_decibels_(chart.in_decibels),
      first_time_(chart.window.begin.count()),
      last_time_(chart.window.end.count()) {
  for (const LaneChart::Lane& lane : chart.lanes) {
    for (const std::vector<Chart::Point>& line : lane.lines) {
      for (const Chart::Point& point : line) highest_ = std::max(highest_, point.level);
    }
  }
  round_levels();
}

void Axes::round_levels() {
  if (highest_ < 1e-12) highest_ = 1;
  if (in_decibels_) {
    highest_ = 10 * std::ceil(2 * std::log10(highest_) - 0.01);
    lowest_ = highest_ - kDecibelRange;
  } else {
    const double step = round_step((highest_ - lowest_) / 10);
    highest_ = step * std::ceil(highest_ / step - 0.02);
  }
}

double Axes::y(double level) const {
  const double value = in_decibels_ ? to_db(std::max(level, 1e-30)) : level;
  return std::clamp((value - lowest_) / (highest_ - lowest_), 0.0, 1.0);
}

std::vector<Axes::Tick> Axes::time_ticks(double most) const {
  const double unit = is_short() ? 1000 : 1;
  return ticks_between(first_time_ * unit, last_time_ * unit, most);
}

std::vector<Axes::Tick> Axes::level_ticks(double most) const {
  return ticks_between(lowest_, highest_, most);
}

}  // namespace adsr
