#include "adsr/analysis/measure/outline.h"

#include <array>
#include <cmath>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {

Outline outline_of(const Measured& measured, double begin, double end, std::size_t most_turns) {
  constexpr std::array kEdges{0.0, 0.05, 0.3, 0.7, 0.95, 1.0};
  Outline outline;
  const Measured part = measured.between(begin, end);
  for (const Trace& trace : part.traces) {
    Frame covered = 0;
    for (const std::size_t knot : numeric::find_knots(trace.levels, most_turns)) {
      const auto turn = static_cast<Frame>(knot);
      outline.turns.push_back(trace.time(turn));
      const Frame first = covered;
      for (const double edge : kEdges) {
        const Frame next = first + std::llround(edge * static_cast<double>(turn + 1 - first));
        if (next > covered) outline.readings.push_back(trace.read({covered, next}));
        covered = next;
      }
    }
  }
  return outline;
}

Outline with_points(Outline outline, const Measured& measured) {
  constexpr double kClean = 2e-5;  // Noise as a share of the range; that of 16 bits is less.
  const double noise = measured.noise().standard_error(0, 1);
  if (measured.is_tone() || noise > kClean * (measured.highest - measured.lowest)) return outline;
  for (Reading& reading : outline.readings) {
    const double step = 1 / measured.rate;
    reading = measured.read(reading.time - step / 2, reading.time + step / 2).value_or(reading);
  }
  return outline;
}

std::vector<Reading> even_readings(const Trace& trace, std::span<const std::size_t> marks,
                                   std::size_t per_gap) {
  std::vector<Reading> readings;
  for (std::size_t i = 0; i + 1 < marks.size(); ++i) {
    const std::size_t gap = marks[i + 1] - marks[i];
    const std::size_t count = std::min(per_gap, gap);
    const auto edge = [&](std::size_t k) { return static_cast<Frame>(marks[i] + gap * k / count); };
    for (std::size_t k = 0; k < count; ++k) readings.push_back(trace.read({edge(k), edge(k + 1)}));
  }
  readings.push_back(trace.read_point(marks.back()));
  return readings;
}

std::vector<FrameRange> graded_runs(FrameRange points) {
  constexpr Frame kFewestRuns = 10;
  const Frame longest = (points.end - points.begin) / kFewestRuns;
  std::vector<FrameRange> runs;
  // Each is as long as all those between it and the nearer end.
  for (Frame first = points.begin; first < points.end; first = runs.back().end) {
    const Frame length = std::min({first - points.begin, (points.end - first) / 2, longest});
    runs.push_back({first, first + std::max<Frame>(length, 1)});
  }
  return runs;
}

std::vector<Reading> graded_readings(const Trace& trace, std::span<const double> instants) {
  std::vector<Reading> readings;
  Frame first = 0;
  for (std::size_t i = 0; i <= instants.size(); ++i) {
    const std::size_t end = i < instants.size() ? trace.index_at(instants[i]) : trace.size();
    for (const FrameRange run : graded_runs({first, static_cast<Frame>(end)})) {
      readings.push_back(trace.read(run));
      first = run.end;
    }
  }
  return readings;
}

}  // namespace adsr::measure
