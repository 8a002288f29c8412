#include "adsr/io/plot/envelope_chart.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "adsr/io/plot/track_trace.h"

namespace adsr {
namespace {

void add_preset(Chart& chart, const Score& preset, Role role, const std::string& name) {
  const TimeWindow window = chart.window;
  const Plan plan(preset, window.end);
  Plan::Track track = plan.tracks(role).front();
  track.end = std::max(track.end, window.end == kNever ? window.begin : window.end);  // Idle shows.
  const double seconds = (std::min(track.end, window.end) - window.begin).count();
  TrackTrace trace =
      trace_track(plan, track, {role, window, std::max(seconds, 1e-6) / kPlotColumns});
  if (chart.series.empty() && trace.stages.size() <= TrackTrace::kMostStages)
    chart.stages = std::move(trace.stages);
  if (trace.line.empty()) throw InputError("no frame lies between --from and --to");
  chart.series.push_back({name, {std::move(trace.line)}, std::move(trace.gates)});
}

}  // namespace

std::vector<std::string> short_names(std::span<const Input> inputs) {
  const auto file_name = [](const Input& input) {
    return std::filesystem::path(input.name).filename().string();
  };
  std::vector<std::string> names;
  for (const Input& input : inputs) {
    names.push_back(std::ranges::count(inputs, file_name(input), file_name) > 1 ? input.name
                                                                                : file_name(input));
  }
  return names;
}

std::string plot_title(std::span<const Input> inputs, Role role) {
  std::string title = inputs.size() == 1 && !inputs[0].score.title.empty()
                          ? inputs[0].score.title
                          : fmt::format("{}", fmt::join(short_names(inputs), ", "));
  if (role != Role::amplitude) title += fmt::format(", {} envelope", name_of(role));
  return title;
}

Chart chart_envelopes(std::span<const Input> presets, Role role, TimeWindow window) {
  constexpr std::size_t kMostShadedSeries = 8;
  Chart chart{.title = plot_title(presets, role), .window = window};
  const std::vector<std::string> names = short_names(presets);
  for (std::size_t i = 0; i < presets.size(); ++i) {
    naming_errors(presets[i].name, [&] { add_preset(chart, presets[i].score, role, names[i]); });
  }
  if (chart.series.size() > kMostShadedSeries) chart.stages.clear();
  if (chart.series.size() > 1 && !chart.stages.empty())
    chart.series.front().label += ", with its stages";
  return chart;
}

}  // namespace adsr
