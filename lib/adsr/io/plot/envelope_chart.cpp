#include "adsr/io/plot/envelope_chart.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <iterator>

#include "adsr/core/text.h"

namespace adsr {
namespace {

void add_preset(Chart& chart, const Score& preset, Role role, std::size_t columns,
                const std::string& name) {
  const TimeWindow window = chart.window;
  const Plan plan(preset, window.end);
  Plan::Track track = plan.tracks(role).front();
  track.end = std::max(track.end, window.end == kNever ? window.begin : window.end);  // Idle shows.
  const double seconds = (std::min(track.end, window.end) - window.begin).count();
  TrackTrace trace = trace_track(
      plan, track, {role, window, std::max(seconds, 1e-6) / static_cast<double>(columns)});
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

std::vector<Role> roles_shown(const Input& input, std::span<const Input> inputs,
                              const PlotView& view) {
  std::vector<Role> roles;
  std::ranges::copy_if(view.roles, std::back_inserter(roles), [&](Role role) {
    const auto has_role = [role](const Input& each) {
      return std::ranges::any_of(each.score.notes, [&](const Note& note) {
        const Instrument& instrument = each.score.instruments[note.instrument];
        return !instrument.is_left_out && envelope_of(instrument, role) != nullptr;
      });
    };
    return view.roles.size() == 1 || has_role(input) || std::ranges::none_of(inputs, has_role);
  });
  return roles;
}

std::string plot_title(std::span<const Input> inputs, const PlotView& view) {
  std::string title = inputs.size() == 1 && !inputs[0].score.title.empty()
                          ? inputs[0].score.title
                          : fmt::format("{}", fmt::join(short_names(inputs), ", "));
  if (view.roles.size() == 1 && view.roles[0] != Role::amplitude)
    title += fmt::format(", {} envelope", name_of(view.roles[0]));
  return title;
}

std::string settings_title(const Input& preset) {
  const Adsr settings =
      settings_of(preset.score.instruments.front().envelope, range_position(preset.score, 0));
  const auto if_any = [](std::string_view name, Seconds time) {
    return time > Seconds(0) ? fmt::format("{} {}, ", name, readable(time)) : "";
  };
  return fmt::format("{}attack {}, {}decay {}, sustain {:.3g}, release {}",
                     if_any("delay", settings.delay), readable(settings.attack),
                     if_any("hold", settings.hold), readable(settings.decay), settings.sustain,
                     readable(settings.release));
}

Chart chart_envelopes(std::span<const Input> presets, const PlotView& view) {
  constexpr std::size_t kMostShadedSeries = 8;
  Chart chart{.title = plot_title(presets, view), .window = view.window};
  const std::vector<std::string> names = short_names(presets);
  for (std::size_t i = 0; i < presets.size(); ++i) {
    const std::size_t first = chart.series.size();
    for (const Role role : roles_shown(presets[i], presets, view)) {
      const std::string name = view.roles.size() == 1 ? names[i]
                               : presets.size() == 1
                                   ? std::string(name_of(role))
                                   : fmt::format("{}: {}", names[i], name_of(role));
      naming_errors(presets[i].name,
                    [&] { add_preset(chart, presets[i].score, role, view.columns, name); });
      if (chart.series.size() == first + 1) continue;
      // A preset's envelopes share its gates, and may well lie on top of each other.
      chart.series.back().gates.clear();
      chart.series.back().is_dashed = true;
    }
  }
  if (chart.series.size() > kMostShadedSeries) chart.stages.clear();
  if (chart.series.size() > 1 && !chart.stages.empty())
    chart.series.front().label += ", with its stages";
  return chart;
}

}  // namespace adsr
