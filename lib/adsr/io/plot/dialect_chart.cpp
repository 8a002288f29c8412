#include "adsr/io/plot/dialect_chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/plot/envelope_chart.h"

namespace adsr {
namespace {

using Line = std::vector<Chart::Point>;

void share_longest_gate(std::vector<Input>& inputs) {
  Seconds longest{0};
  for (const Input& input : inputs) longest = std::max(longest, input.score.notes[0].duration);
  for (Input& input : inputs) input.score.notes[0].duration = longest;
}

std::vector<Chart::Series> distinct_series(const std::vector<Input>& inputs, TimeWindow window) {
  const auto is_same = [](const Chart::Point& one, const Chart::Point& other) {
    return one.time == other.time && one.level == other.level;
  };
  std::vector<Chart::Series> found;
  for (const Input& input : inputs) {
    Chart::Series series =
        std::move(chart_envelopes({&input, 1}, Role::amplitude, window).series.front());
    series.label = input.score.instruments.front().envelope.like->name();
    const auto twin = std::ranges::find_if(found, [&](const Chart::Series& each) {
      return std::ranges::equal(each.lines.front(), series.lines.front(), is_same);
    });
    if (twin == found.end()) {
      found.push_back(std::move(series));
    } else {
      twin->label += ", " + series.label;
    }
  }
  return found;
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

std::string title_of(const Input& input) {
  const Adsr settings =
      settings_of(input.score.instruments.front().envelope, range_position(input.score, 0));
  return fmt::format("{}: attack {}, decay {}, sustain {:.3g}, release {}",
                     shorten(std::filesystem::path(input.name).filename().string(), 20),
                     readable(settings.attack), readable(settings.decay), settings.sustain,
                     readable(settings.release));
}

}  // namespace

std::vector<Chart> chart_dialects(std::vector<Input> inputs, DialectView view) {
  constexpr std::size_t kMostLines = 5;  // That the eye can follow where they cross.
  if (!inputs.front().score.is_preset) {
    throw InputError(inputs.front().name +
                     ": several dialects overlay a preset, and this is a score");
  }
  if (view.needs_gate) share_longest_gate(inputs);
  std::vector<Chart::Series> all = distinct_series(inputs, view.window);
  if (view.window.end == kNever) end_together(all, view.in_decibels);
  std::vector<Chart> charts((all.size() + kMostLines - 1) / kMostLines);
  charts.front().title = title_of(inputs.front());
  for (std::size_t i = 0; i < all.size(); ++i) {
    Chart& chart = charts[i * charts.size() / all.size()];
    chart.window = view.window;
    if (chart.title.empty()) chart.title = "the same settings";
    if (!chart.series.empty()) all[i].gates.clear();
    chart.series.push_back(std::move(all[i]));
  }
  return charts;
}

}  // namespace adsr
