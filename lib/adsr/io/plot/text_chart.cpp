#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/io/plot/text_canvas.h"

namespace adsr {
namespace {

constexpr std::size_t kRows = 16;
constexpr std::size_t kMostListedStages = 12;

std::vector<std::string> listed(std::span<const Chart::Interval> stages, bool in_decibels) {
  std::vector<std::string> items;
  for (const Chart::Interval& stage : stages.first(std::min(stages.size(), kMostListedStages))) {
    items.push_back(
        fmt::format("{} {}", printable(shorten(stage.label, 18)), stage.setting(in_decibels)));
  }
  if (stages.size() > items.size())
    items.push_back(fmt::format("and {} more", stages.size() - items.size()));
  return items;
}

void add_legend(TextCanvas& canvas, std::span<const Chart::Series> series) {
  constexpr std::size_t kMostEntries = 8;
  for (std::size_t index = 0; index < std::min(series.size(), kMostEntries); ++index) {
    canvas.add_key(series[index].label, index);
  }
  if (series.size() > kMostEntries)
    canvas.add_wrapped({fmt::format("and {} more", series.size() - kMostEntries)});
}

}  // namespace

std::string draw_text(const Chart& chart, std::size_t columns, bool use_colour) {
  TextCanvas canvas(Axes(chart),
                    {columns, kRows, use_colour, !use_colour && chart.series.size() > 1});
  canvas.add_title(chart.title);
  std::vector<Chart::Interval> gates;
  for (std::size_t index = 0; index < chart.series.size(); ++index) {
    const Chart::Series& series = chart.series[index];
    for (const std::vector<Chart::Point>& line : series.lines) canvas.draw(line, index);
    gates.insert(gates.end(), series.gates.begin(), series.gates.end());
  }
  canvas.add_plot();
  canvas.add_time_axis();
  canvas.add_gates(gates);
  if (!chart.stages.empty()) canvas.add_stages(chart.stages);
  canvas.add_wrapped(listed(chart.stages, chart.in_decibels));
  if (chart.series.size() > 1) add_legend(canvas, chart.series);
  return canvas.text();
}

std::string draw_text(const LaneChart& chart, std::size_t columns, bool use_colour) {
  constexpr std::size_t kLeastRows = 4;
  const std::size_t rows =
      std::max(kRows / std::max<std::size_t>(chart.lanes.size(), 1), kLeastRows);
  TextCanvas canvas(Axes(chart), {columns, rows, use_colour, false});
  canvas.add_title(chart.title);
  for (std::size_t index = 0; index < chart.lanes.size(); ++index) {
    const LaneChart::Lane& lane = chart.lanes[index];
    canvas.add_key(fmt::format("{}: {}", lane.name, lane.remark), index);
    for (const std::vector<Chart::Point>& line : lane.lines) canvas.draw(line, index);
    canvas.add_plot();
    for (const std::vector<Chart::Interval>& row : lane.stage_rows) canvas.add_stages(row);
    if (lane.stage_rows.size() == 1)
      canvas.add_wrapped(listed(lane.stage_rows.front(), chart.in_decibels));
  }
  canvas.add_time_axis();
  return canvas.text();
}

}  // namespace adsr
