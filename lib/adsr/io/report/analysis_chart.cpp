#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/io/report/analysis_report.h"

namespace adsr {
namespace {

using Line = std::vector<Chart::Point>;

void add_stages(Chart& chart, const NoteFinding& note) {
  for (const model::Section& section : note.curve->own_sections()) {
    const reference::Arc& arc = section.arc;
    const double gate_end = (note.start + note.gate).count();
    const double end = std::min(arc.end, arc.is_release ? note.horizon : gate_end);
    if (arc.is_idle || section.highest() == 0 || end < arc.begin + kCoincident.count()) continue;
    if (!chart.stages.empty() && chart.stages.back().end == arc.begin &&
        chart.stages.back().label == arc.name) {
      chart.stages.back().end = end;
    } else {
      chart.stages.push_back({arc.begin, end, std::string(arc.name)});
      if (arc.stage == nullptr) chart.stages.back().level = arc.output_at(end);
    }
  }
}

// The lowest and the highest point of each `stride`, which is all that a picture can show.
void add_points(Line& line, const measure::Trace& trace, std::size_t first, std::size_t end,
                double scale, std::size_t stride) {
  for (; first < end; first += stride) {
    const auto part = std::span(trace.levels).subspan(first, std::min(stride, end - first));
    const auto [low, high] = std::minmax_element(part.begin(), part.end());
    for (const auto point : {std::min(low, high), std::max(low, high)}) {
      line.push_back({trace.time(first + std::size_t(point - part.begin())), scale * *point});
      if (low == high) break;
    }
  }
}

}  // namespace

Line fitted_line(const NoteFinding& note) {
  constexpr int kPointsPerStage = 64;
  Line line;
  for (const model::Section& section : note.curve->own_sections()) {
    const double end = std::min(section.arc.end, note.horizon);
    for (int step = 0; step <= kPointsPerStage && section.arc.begin <= end; ++step) {
      const double time = std::lerp(section.arc.begin, end, double(step) / kPointsPerStage);
      if (step == 0 && line.empty() && !note.retrigger) line.push_back({time, 0});
      line.push_back({time, note.carrier.crest * section.level_at(time)});
    }
  }
  return line;
}

Chart analysis_as_chart(const Analysis& analysis, std::string_view name) {
  constexpr double kMostPoints = 100'000;
  const measure::Trace& whole = analysis.measured;
  const auto stride_for = [&whole](const measure::Trace& trace) {
    return static_cast<std::size_t>((whole.end() - whole.begin) / trace.step() / kMostPoints) + 1;
  };
  Chart chart{std::string(name)};
  Chart::Series measured{"measured", {{}}};
  Chart::Series unmodulated{"without modulation"};
  Chart::Series fitted{.label = "fitted", .is_dashed = true};
  std::size_t first = 0;
  for (const NoteFinding& note : analysis.notes) {
    const double scale = note.carrier.crest;
    const std::size_t end = &note == &analysis.notes.back()
                                ? whole.size()
                                : std::max(whole.index_at(note.horizon), first);
    add_points(measured.lines[0], whole, std::exchange(first, end), end, scale, stride_for(whole));
    if (const std::optional<measure::Trace>& trace = note.unmodulated) {
      add_points(unmodulated.lines.emplace_back(), *trace, 0, trace->size(), scale,
                 stride_for(*trace));
    }
    if (Line line = fitted_line(note); !line.empty()) fitted.lines.push_back(std::move(line));
    if (note.shows("gate")) {
      fitted.gates.push_back({note.start.count(), (note.start + note.gate).count()});
    }
    add_stages(chart, note);
  }
  chart.series = {std::move(measured)};
  if (!unmodulated.lines.empty()) chart.series.push_back(std::move(unmodulated));
  chart.series.push_back(std::move(fitted));  // On top, since its dashes hide nothing.
  return chart;
}

}  // namespace adsr
