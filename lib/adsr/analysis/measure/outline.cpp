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
  for (const Series& series : part.series) {
    const FrameRange points = series.points;
    std::span<const float> values = series.from(points.begin).first(points.size());
    std::vector<float> amplitudes;
    if (measured.is_tone()) {
      for (const float power : values) amplitudes.push_back(std::sqrt(power));
      values = amplitudes;
    }
    Frame covered = points.begin;
    for (const std::size_t index : numeric::find_knots(values, most_turns)) {
      const Frame turn = points.begin + static_cast<Frame>(index);
      outline.turns.push_back(series.time(turn));
      const Frame first = covered;
      for (const double edge : kEdges) {
        const Frame next = first + std::llround(edge * static_cast<double>(turn + 1 - first));
        if (next > covered) outline.readings.push_back(series.read({covered, next}));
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

}  // namespace adsr::measure
