#include "adsr/io/plot/track_trace.h"

#include <algorithm>
#include <cmath>

#include "adsr/io/plot/thinner.h"

namespace adsr {
namespace {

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

void add_intervals(TrackTrace& trace, const Stretch& stretch, double scale) {
  const Segment& stage = stretch.stage();
  if (stage.end == kNever && !stretch.gate) return;  // Idle.
  const double begin = stage.begin.count();
  const double end = stretch.end.count();
  if (stretch.gate && !trace.gates.empty() &&
      trace.gates.back().end + kCoincident.count() >= begin) {
    trace.gates.back().end = end;
  } else if (stretch.gate) {
    trace.gates.push_back({begin, end});
  }
  if (!trace.stages.empty() && trace.stages.back().begin == begin) {
    trace.stages.back().end = end;
  } else if (trace.stages.size() <= TrackTrace::kMostStages) {
    trace.stages.push_back({begin, end, std::string(stage.name)});
    if (stage.end != kNever) return;
    const double sustain = stage.is_flat() ? stage.from : stage.target;
    trace.stages.back().level = scale * stretch.peak * std::pow(sustain, stretch.power);
  }
}

}  // namespace

TrackTrace trace_track(const Plan& plan, const Plan::Track& track, const TraceView& view) {
  const SampleRate rate = plan.score().rate;
  const Timeline timeline = plan.timeline(track, view.role);
  const FrameRange shown = view.window.frames(rate).within(track.frames(rate));
  TrackTrace trace;
  Thinner thinner(view.column_seconds);
  for (Frame first = shown.begin; !shown.empty();) {
    const Seconds time = lookup_time(first, rate);
    const Stretch stretch = timeline.stretch_at(time);
    const FrameRange frames = shown.within({first, stretch.end_frame(first, rate)});
    // A stage may have many stretches, and its length needs them all.
    const bool goes_on = !trace.stages.empty() && stretch.end != kNever &&
                         stretch.stage().begin.count() == trace.stages.back().begin;
    if (frames.empty() && !goes_on) break;
    const double scale =
        view.shows_velocity ? plan.note_at(track.voices.front(), time).velocity : 1;
    add_intervals(trace, stretch, scale);
    first = stretch.end_frame(first, rate);
    if (frames.empty()) continue;
    for_each_point(stretch, frames, rate, view.column_seconds, [&](Chart::Point point) {
      thinner.add({point.time, scale * point.level});
    });
  }
  trace.line = thinner.finish();
  return trace;
}

}  // namespace adsr
