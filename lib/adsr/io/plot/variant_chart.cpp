#include "adsr/io/plot/variant_chart.h"

#include <algorithm>
#include <utility>

#include "adsr/io/plot/envelope_chart.h"

namespace adsr {
namespace {

using Line = std::vector<Chart::Point>;

void share_longest_gate(std::vector<Input>& inputs) {
  Seconds longest{0};
  for (const Input& input : inputs) longest = std::max(longest, input.score.notes[0].duration);
  for (Input& input : inputs) input.score.notes[0].duration = longest;
}

// Curves cross the floor at slightly different times, which no label shows.
bool is_same_stage(const Chart::Interval& one, const Chart::Interval& other) {
  return one.label == other.label && one.setting(false) == other.setting(false);
}

// It has stages only if all the lines agree on them.
Chart overlay_amplitudes(const std::vector<Input>& inputs, PlotView view) {
  const auto is_same = [](const Chart::Point& one, const Chart::Point& other) {
    return one.time == other.time && one.level == other.level;
  };
  view.roles = {Role::amplitude};
  Chart all;
  for (const Input& input : inputs) {
    Chart own = chart_envelopes({&input, 1}, view);
    if (all.series.empty()) all.stages = own.stages;
    if (!std::ranges::equal(all.stages, own.stages, is_same_stage)) all.stages.clear();
    Chart::Series& series = own.series.front();
    series.label = input.variant;
    const auto twin = std::ranges::find_if(all.series, [&](const Chart::Series& each) {
      return std::ranges::equal(each.lines.front(), series.lines.front(), is_same);
    });
    if (twin == all.series.end()) {
      all.series.push_back(std::move(series));
    } else {
      twin->label += ", " + series.label;
    }
  }
  return all;
}

// A one-pole takes as long again to go idle after it has sunk out of sight.
void end_together(std::vector<Chart::Series>& all, bool in_decibels) {
  const double unseen = in_decibels ? 1e-4 : 0.002;  // Of the highest level; half a pixel.
  double until = 0;
  for (const Chart::Series& series : all) {
    const Line& line = series.lines.front();
    const double least = unseen * std::ranges::max(line, {}, &Chart::Point::level).level;
    until = std::max(until, line.front().time);
    for (std::size_t i = 1; i < line.size(); ++i) {
      if (line[i - 1].level > least) until = std::max(until, line[i].time);
    }
    if (!series.gates.empty()) until = std::max(until, series.gates.back().end);
  }
  for (Chart::Series& series : all) {
    Line& line = series.lines.front();
    std::erase_if(line, [until](const Chart::Point& point) { return point.time > until; });
    line.push_back({until, line.back().level});
  }
}

}  // namespace

std::vector<Chart> chart_variants(std::vector<Input> inputs, const VariantView& view) {
  constexpr std::size_t kMostLines = 5;  // That the eye can follow where they cross.
  if (!inputs.front().score.is_preset) {
    throw InputError(inputs.front().name +
                     ": several dialects or curves overlay a preset, and this is a score");
  }
  if (view.needs_gate) share_longest_gate(inputs);
  Chart all = overlay_amplitudes(inputs, view.plot);
  for (const Role role : view.plot.roles) {
    if (role == Role::amplitude) continue;
    Chart other =
        chart_envelopes({inputs.data(), 1}, {{role}, view.plot.window, view.plot.columns});
    all.series.push_back(
        {std::string(name_of(role)), std::move(other.series.front().lines), {}, true});
  }
  if (view.plot.window.end == kNever) end_together(all.series, view.in_decibels);
  std::vector<Chart> charts(
      (all.series.size() + kMostLines - 1) / kMostLines,
      {.title = "the same settings", .stages = all.stages, .window = view.plot.window});
  charts.front().title.clear();
  for (std::size_t i = 0; i < all.series.size(); ++i) {
    Chart& chart = charts[i * charts.size() / all.series.size()];
    if (!chart.series.empty()) all.series[i].gates.clear();
    chart.series.push_back(std::move(all.series[i]));
  }
  return charts;
}

}  // namespace adsr
