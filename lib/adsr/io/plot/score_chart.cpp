#include "adsr/io/plot/score_chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "adsr/core/text.h"
#include "adsr/io/plot/envelope_chart.h"

namespace adsr {
namespace {

using Lane = LaneChart::Lane;

constexpr std::size_t kMostLanes = 24;
constexpr std::size_t kMostLaneLines = 150;  // In a lane: about five pixels for each.
constexpr std::size_t kFewVoices = 12;       // So many have room for their stages without a zoom.
constexpr std::size_t kMostStageRows = 20;

struct LaneTrack {
  const Plan* plan;
  Plan::Track track;
  Role role;
};

// Amplitudes are scaled by velocity.
TrackTrace trace_of(const LaneTrack& player, TimeWindow window, std::size_t columns) {
  return trace_track(
      *player.plan, player.track,
      {player.role, window, (window.end - window.begin).count() / static_cast<double>(columns),
       player.role == Role::amplitude});
}

// An instrument, and its voices within the window in the order that they begin.
struct Group {
  std::string name;
  std::vector<LaneTrack> players;
};

// The lanes of one instrument stand together, in the order of the roles.
void add_groups(std::vector<Group>& groups, const Plan& plan, const PlotView& view,
                std::span<const Role> roles, const std::string& name) {
  const Score& score = plan.score();
  std::map<std::pair<std::size_t, std::size_t>, std::vector<LaneTrack>> by_instrument_and_role;
  for (std::size_t i = 0; i < roles.size(); ++i) {
    std::vector<Plan::Track> tracks = plan.tracks(roles[i]);
    std::ranges::stable_sort(tracks, {}, &Plan::Track::begin);
    for (const Plan::Track& track : tracks) {
      std::vector<LaneTrack>& players =
          by_instrument_and_role[{score.notes[track.id].instrument, i}];
      if (track.end > view.window.begin && track.begin < view.window.end)
        players.push_back({&plan, track, roles[i]});
    }
  }
  for (auto& [indices, players] : by_instrument_and_role) {
    const std::string& own = score.instruments[indices.first].name;
    groups.push_back({name.empty()      ? own
                      : score.is_preset ? name
                                        : fmt::format("{}: {}", name, own),
                      std::move(players)});
    if (view.roles.size() > 1)
      groups.back().name.append(", ").append(name_of(roles[indices.second]));
  }
}

void merge_last_groups(std::vector<Group>& groups) {
  if (groups.size() <= kMostLanes) return;
  Group rest{fmt::format("{} more instruments", groups.size() - kMostLanes + 1), {}};
  for (const Group& group : std::span(groups).subspan(kMostLanes - 1)) {
    rest.players.insert(rest.players.end(), group.players.begin(), group.players.end());
  }
  std::ranges::stable_sort(rest.players, {},
                           [](const LaneTrack& player) { return player.track.begin; });
  groups.resize(kMostLanes - 1);
  groups.push_back(std::move(rest));
}

// The highest level of any voice in each pixel's column.
std::vector<Chart::Point> outline_of(std::span<const LaneTrack> players, const PlotView& view) {
  const std::size_t count = view.columns / 2;
  const double column_seconds =
      (view.window.end - view.window.begin).count() / static_cast<double>(count);
  const double begin = view.window.begin.count();
  std::vector<Chart::Point> outline(count);
  for (std::size_t column = 0; column < count; ++column) {
    outline[column] = {begin + (static_cast<double>(column) + 0.5) * column_seconds, 0};
  }
  const auto column_of = [&](double time) {
    return std::min(static_cast<std::size_t>(std::max(time - begin, 0.0) / column_seconds),
                    count - 1);
  };
  for (const LaneTrack& player : players) {
    const std::vector<Chart::Point> line = trace_of(player, view.window, count).line;
    for (std::size_t i = 0; i < line.size(); ++i) {
      const Chart::Point& before = line[i == 0 ? 0 : i - 1];
      const std::size_t last = column_of(line[i].time);
      outline[last].level = std::max(outline[last].level, line[i].level);
      for (std::size_t column = column_of(before.time) + 1; column < last; ++column) {
        const double share = (outline[column].time - before.time) / (line[i].time - before.time);
        outline[column].level =
            std::max(outline[column].level, std::lerp(before.level, line[i].level, share));
      }
    }
  }
  return outline;
}

void add_name(Lane& lane, const std::string& stage) {
  if (std::ranges::count(lane.stage_names, stage) == 0) lane.stage_names.push_back(stage);
}

// All of the envelope's, so that each keeps its place and shade in any window.
void add_names(Lane& lane, const LaneTrack& player) {
  const Envelope envelope = note_envelope(player.plan->score(), player.track.id, player.role);
  for (const Stage& stage : envelope.stages) add_name(lane, stage.name);
  if (!envelope.loop) add_name(lane, std::string(kSustainName));
  for (const Stage& stage : envelope.release_stages) add_name(lane, stage.name);
}

// In the first row that is free. False if there is none, or the voice has too many.
bool add_stages(Lane& lane, std::span<const Chart::Interval> stages) {
  if (stages.empty()) return true;
  if (stages.size() > TrackTrace::kMostStages) return false;
  auto row = std::ranges::find_if(lane.stage_rows, [&](const std::vector<Chart::Interval>& taken) {
    return taken.back().end <= stages.front().begin;
  });
  if (row == lane.stage_rows.end()) {
    if (lane.stage_rows.size() == kMostStageRows) return false;
    row = lane.stage_rows.emplace(row);
  }
  row->insert(row->end(), stages.begin(), stages.end());
  for (const Chart::Interval& stage : stages) add_name(lane, stage.label);
  return true;
}

bool is_same_time(const Chart::Interval& one, const Chart::Interval& other) {
  return one.begin == other.begin && one.end == other.end && one.label == other.label;
}

Lane lane_of(const Group& group, const PlotView& view, bool shows_stages) {
  Lane lane{group.name,
            group.players.empty() ? "silent here" : counted(group.players.size(), "voice")};
  if (group.players.size() > kMostLaneLines) {
    lane.remark = fmt::format("the highest of {}; zoom in to see each", lane.remark);
    lane.lines = {outline_of(group.players, view)};
    return lane;
  }
  if (shows_stages && !group.players.empty()) add_names(lane, group.players.front());
  std::size_t without_stages = 0;
  std::vector<Chart::Interval> before;  // The voices of a chord share one bar.
  for (const LaneTrack& player : group.players) {
    TrackTrace trace = trace_of(player, view.window, view.columns);
    // Its first frame may be well up an attack.
    if (player.track.begin >= view.window.begin)
      trace.line.insert(trace.line.begin(), {player.track.begin.count(), 0});
    lane.lines.push_back(std::move(trace.line));
    const bool is_new = !std::ranges::equal(trace.stages, before, is_same_time);
    if (shows_stages && is_new && !add_stages(lane, trace.stages)) ++without_stages;
    before = std::move(trace.stages);
  }
  if (without_stages > 0)
    lane.remark += fmt::format("; no room for the stages of {}", without_stages);
  return lane;
}

// Where no end was asked for, it is that of the last voice. The whole begins at 0, unless that
// would leave most of the picture empty.
TimeWindow window_over(const std::deque<Plan>& plans, TimeWindow asked) {
  constexpr Seconds kShortest{1e-3};
  Seconds first = kNever;
  Seconds last{0};
  for (const Plan& plan : plans) {
    if (plan.voices().empty()) continue;
    first = std::min(first, plan.voices().front().begin);
    last = std::max(last, plan.end() + plan.score().rate.time_of(2));
  }
  if (asked.is_whole() && first < last && first > last / 2) asked.begin = first;
  if (asked.end == kNever) asked.end = std::max(last, asked.begin + kShortest);
  return asked;
}

}  // namespace

LaneChart chart_scores(std::span<const Input> inputs, const PlotView& asked) {
  std::deque<Plan> plans;
  for (const Input& input : inputs) {
    naming_errors(input.name, [&] { plans.emplace_back(input.score, asked.window.end); });
  }
  LaneChart chart{plot_title(inputs, asked), window_over(plans, asked.window)};
  const PlotView view{asked.roles, chart.window, asked.columns};
  const std::vector<std::string> names = short_names(inputs);
  std::vector<Group> groups;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    naming_errors(inputs[i].name, [&] {
      add_groups(groups, plans[i], view, roles_shown(inputs[i], inputs, view),
                 inputs.size() > 1 ? names[i] : "");
    });
  }
  merge_last_groups(groups);
  std::size_t voices = 0;
  for (const Group& group : groups) voices += group.players.size();
  for (const Group& group : groups) {
    chart.lanes.push_back(lane_of(group, view, !asked.window.is_whole() || voices <= kFewVoices));
  }
  return chart;
}

}  // namespace adsr
