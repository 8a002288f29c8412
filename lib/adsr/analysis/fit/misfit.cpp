#include <algorithm>
#include <cmath>

#include "adsr/analysis/fit/fit.h"

namespace adsr::fit {
namespace {

// The distance from the levels that the model takes about then, less what noise accounts for.
double excess(const FitInput& input, const NoteModel& model, const ModelCurve& curve,
              Reading reading) {
  constexpr double kSlack = 0.002;  // Seconds; a block of a synth's control rate.
  constexpr double kDeviations = 4;
  const double middle = reading.time;
  double low = input.predict(model, curve, reading);
  double high = low;
  for (const double shift : {-kSlack, -kSlack / 2, kSlack / 2, kSlack}) {
    reading.time = middle + shift;
    const double level = input.predict(model, curve, reading);
    low = std::min(low, level);
    high = std::max(high, level);
  }
  return std::max(reading.level - high, low - reading.level) - kDeviations * reading.error;
}

}  // namespace

Misfit misfit_of(const FitInput& input, const NoteModel& model) {
  constexpr std::size_t kMostLooks = 256;  // In each stage, so that a short one is seen as closely.
  constexpr double kSounds = 1e-3;         // Of the peak.
  constexpr double kNoiseMargin = 1.2;     // The noise is known to about a tenth.
  const measure::Trace& trace = input.trace;
  const ModelCurve curve(model, input.earlier);
  const std::vector<double> corners = curve.corners();
  Misfit found;
  const auto look_at = [&](const Reading& reading) {
    const double error = std::abs(reading.level - input.predict(model, curve, reading));
    if (error > found.worst_beyond_noise) {
      found.worst_beyond_noise =
          std::max(found.worst_beyond_noise, excess(input, model, curve, reading));
    }
    return error;
  };
  double squares = 0;
  double count = 0;
  for (std::size_t stage = 0, first = 0; stage <= corners.size(); ++stage) {
    const std::size_t end = stage < corners.size() ? trace.index_at(corners[stage]) : trace.size();
    const std::size_t stride = (end - first) / kMostLooks + 1;
    for (std::size_t i = first; i < end; i += stride) {
      const double error = look_at(trace.read_point(i));
      found.worst = std::max(found.worst, error);
      if (curve.at(trace.time(i)) <= kSounds * model.gain) continue;
      squares += static_cast<double>(stride) * error * error;
      count += static_cast<double>(stride);
    }
    first = end;
  }
  // Averages show what noise hides in single points.
  for (const Reading& reading : graded_readings(trace, corners)) look_at(reading);
  const double power = squares / std::max(count, 1.0);
  const double noise = kNoiseMargin * trace.noise.deviation;
  return {std::sqrt(power) / model.gain, found.worst / model.gain,
          std::sqrt(std::max(power - noise * noise, 0.0)) / model.gain,
          found.worst_beyond_noise / model.gain, count * trace.step()};
}

}  // namespace adsr::fit
