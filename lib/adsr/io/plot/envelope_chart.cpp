#include "adsr/io/plot/envelope_chart.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

#include "adsr/core/text.h"
#include "adsr/io/plot/thinner.h"
#include "adsr/render/plan.h"

namespace adsr {
namespace {

constexpr std::size_t kColumns = 1424;  // Two for each pixel.
constexpr std::size_t kMostVoices = 200;
constexpr std::size_t kMostShadedSeries = 8;
constexpr std::size_t kMostShadedStages = 300;

// Calls `visit(stretch, frames)` for each stretch of a track, through its first idle frame.
template <class Visit>
void for_each_stretch(const Plan& plan, const Plan::Track& track, Role role, const Visit& visit) {
  const SampleRate rate = plan.score().rate;
  const Timeline timeline = plan.timeline(track, role);
  const Frame end = rate.frame_at(track.end) + 1;
  for (Frame first = rate.frame_at(track.begin); first < end;) {
    const Stretch stretch = timeline.stretch_at(lookup_time(first, rate));
    const FrameRange frames{first, std::min(stretch.end_frame(first, rate), end)};
    visit(stretch, frames);
    first = frames.end;
  }
}

// Calls `visit(point)` for a stretch's first and last frames, and enough between to draw it.
template <class Visit>
void for_each_point(const Stretch& stretch, FrameRange frames, SampleRate rate,
                    double column_seconds, const Visit& visit) {
  const Frame length = frames.end - frames.begin;
  const auto per_column = static_cast<Frame>(rate.frames_in(Seconds(column_seconds)));
  // A product of two ramps may peak between its ends.
  const Frame step = std::max<Frame>(
      stretch.is_flat() ? length : std::min(per_column, stretch.factor ? length / 16 : length), 1);
  for (Frame frame = frames.begin;; frame = std::min(frame + step, frames.end - 1)) {
    visit(Chart::Point{rate.time_of(frame).count(), stretch.output_at(rate.time_of(frame))});
    if (frame == frames.end - 1) break;
  }
}

Chart::Series trace_voice(const Plan& plan, const Plan::Track& track, Role role,
                          double column_seconds, std::vector<Chart::Interval>& stages) {
  const SampleRate rate = plan.score().rate;
  Chart::Series series;
  Thinner thinner(column_seconds);
  for_each_stretch(plan, track, role, [&](const Stretch& stretch, FrameRange frames) {
    for_each_point(stretch, frames, rate, column_seconds,
                   [&](Chart::Point point) { thinner.add(point); });
    const Segment& stage = stretch.stage();
    if (stage.end == kNever && !stretch.gate) return;  // Idle.
    const double begin = stage.begin.count();
    const double end = stretch.end.count();
    if (stretch.gate && !series.gates.empty() &&
        series.gates.back().end + kCoincident.count() >= begin) {
      series.gates.back().end = end;
    } else if (stretch.gate) {
      series.gates.push_back({begin, end});
    }
    if (!stages.empty() && stages.back().begin == begin) {
      stages.back().end = end;
    } else if (stages.size() <= kMostShadedStages) {
      stages.push_back({begin, end, std::string(stage.name)});
    }
  });
  series.lines = {thinner.finish()};
  return series;
}

// In each column: the highest level, and at its middle the mean level and the number of voices.
void add_summary(Chart& chart, const Plan& plan, std::span<const Plan::Track> tracks, Role role,
                 const std::string& prefix) {
  const SampleRate rate = plan.score().rate;
  constexpr std::size_t kCount = kColumns / 4;
  const double width = (plan.end() + rate.time_of(2)).count() / kCount;
  std::vector<double> highest(kCount);
  std::vector<double> sums(kCount);
  std::vector<double> voices(kCount);
  const auto middle_of = [width](std::size_t column) {
    return (static_cast<double>(column) + 0.5) * width;
  };
  const auto column_of = [width](double time) {
    return std::min(static_cast<std::size_t>(time / width), kCount - 1);
  };
  for (const Plan::Track& track : tracks) {
    for_each_stretch(plan, track, role, [&](const Stretch& stretch, FrameRange frames) {
      for_each_point(stretch, frames, rate, width, [&](Chart::Point point) {
        highest[column_of(point.time)] = std::max(highest[column_of(point.time)], point.level);
      });
      const double end = std::min(rate.time_of(frames.end), track.end).count();
      const auto first =
          static_cast<std::size_t>(std::lround(rate.time_of(frames.begin).count() / width));
      for (std::size_t column = first; column < kCount && middle_of(column) < end; ++column) {
        const double level = stretch.output_at(Seconds(middle_of(column)));
        highest[column] = std::max(highest[column], level);
        sums[column] += level;
        ++voices[column];
      }
    });
  }
  const double most = std::max(std::ranges::max(voices), 1.0);
  const auto add = [&](const std::string& label, const auto& level_of) {
    std::vector<Chart::Point> line;
    line.reserve(kCount);
    for (std::size_t column = 0; column < kCount; ++column)
      line.push_back({middle_of(column), level_of(column)});
    chart.series.push_back({prefix + label, {line}});
  };
  add(fmt::format("highest of {}", counted(tracks.size(), "voice")),
      [&](std::size_t i) { return highest[i]; });
  add("mean of those sounding", [&](std::size_t i) { return sums[i] / std::max(voices[i], 1.0); });
  add(fmt::format("voices sounding, as a share of {}", most),
      [&](std::size_t i) { return voices[i] / most; });
  for (const Note& note : plan.score().notes) {
    const std::size_t last = column_of((note.start + note.duration).count());
    for (std::size_t column = column_of(note.start.count()); column <= last; ++column)
      voices[column] = -1;
  }
  for (std::size_t column = 0; column < kCount; ++column) {
    if (voices[column] < 0)
      chart.series.back().gates.push_back(
          {middle_of(column) - width / 2, middle_of(column) + width / 2});
  }
}

void add_input(Chart& chart, const Input& input, Role role, const std::string& name,
               bool is_alone) {
  const Plan plan(input.score);
  const std::vector<Plan::Track> tracks = plan.tracks(role);
  const std::string prefix = is_alone ? "" : name + ": ";
  if (tracks.size() > kMostVoices) return add_summary(chart, plan, tracks, role, prefix);
  const Seconds begin =
      input.score.is_preset || tracks.empty() ? Seconds(0) : plan.voices().front().begin;
  const double column_seconds = std::max((plan.end() - begin).count(), 1e-6) / kColumns;
  for (const Plan::Track& track : tracks) {
    std::vector<Chart::Interval> stages;
    chart.series.push_back(trace_voice(plan, track, role, column_seconds, stages));
    chart.series.back().label = input.score.is_preset
                                    ? name
                                    : fmt::format("{}voice {} ({})", prefix, track.id,
                                                  plan.instrument(track.voices.front()).name);
    if (chart.series.size() == 1 && stages.size() <= kMostShadedStages)
      chart.stages = std::move(stages);
  }
}

}  // namespace

Chart chart_envelopes(std::span<const Input> inputs, Role role) {
  Chart chart;
  std::vector<std::string> names;
  for (const Input& input : inputs) {
    const auto shares_file_name = [&input](const Input& other) {
      return &other != &input && std::filesystem::path(other.name).filename() ==
                                     std::filesystem::path(input.name).filename();
    };
    names.push_back(std::ranges::any_of(inputs, shares_file_name)
                        ? input.name
                        : std::filesystem::path(input.name).filename().string());
    naming_errors(input.name,
                  [&] { add_input(chart, input, role, names.back(), inputs.size() == 1); });
  }
  chart.title = inputs.size() == 1 && !inputs[0].score.title.empty()
                    ? inputs[0].score.title
                    : fmt::format("{}", fmt::join(names, ", "));
  if (role != Role::amplitude) chart.title += fmt::format(", {} envelope", name_of(role));
  if (chart.series.size() > kMostShadedSeries) chart.stages.clear();
  if (chart.series.size() > 1 && !chart.stages.empty())
    chart.series.front().label += ", with its stages";
  return chart;
}

}  // namespace adsr
