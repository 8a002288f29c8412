#include "adsr/analysis/measure/measure.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/error.h"

namespace adsr::measure {
namespace {

constexpr double kForever = std::numeric_limits<double>::infinity();

// Where one note's window gives way to the next one's. A window too short for a tone leaves far
// more ripple than one too long, so the change of pitch goes under the longer.
std::vector<double> changes_of_window(const Follower& follower, std::span<const double> starts) {
  std::vector<double> changes{-kForever};
  const auto window_of = [&](std::size_t note) {
    return follower.window_between(note == 0 ? -kForever : starts[note],
                                   note + 1 < starts.size() ? starts[note + 1] : kForever);
  };
  double before = starts.size() > 1 ? window_of(0) : 0;
  for (std::size_t note = 1; note < starts.size(); ++note) {
    const double after = window_of(note);
    // Twice the window, since a start is known to no better than one.
    const double change = starts[note] + 2 * (before > after ? before : -after);
    changes.push_back(std::max(change, changes.back()));
    before = after;
  }
  changes.push_back(kForever);
  return changes;
}

Series power_of(const Excerpt& excerpt, double noise_floor, double rate) {
  const Trace& trace = excerpt.trace;
  const auto power = std::make_shared<std::vector<float>>(trace.levels);
  for (float& value : *power) value *= value;
  return {[power](Frame first) { return std::span(*power).subspan(std::size_t(first)); },
          {0, std::ssize(*power)},
          trace.begin,
          1 / trace.step,
          trace.window,
          excerpt.carrier.hertz ? 1 / *excerpt.carrier.hertz : trace.window,
          tone_noise(excerpt, noise_floor, rate)};
}

Reading edge_of(const Signal& signal, const Series& beside, bool is_first) {
  constexpr double kFloors = 3;  // The power of a noise in 32 samples or more stays under this.
  const auto count = static_cast<std::size_t>(beside.window * signal.rate);
  const std::size_t first = is_first ? 0 : signal.samples.size() - count;
  return {signal.origin + static_cast<double>(2 * first + count) / 2 / signal.rate,
          {beside.window, 0},
          power_in(signal, first, count),
          kFloors * beside.noise.floor};
}

}  // namespace

Measured measure_control(const Signal& signal) {
  const std::span<const float> samples = signal.samples;
  const double deviation = control_noise(samples);
  const Series series{[samples](Frame first) { return samples.subspan(std::size_t(first)); },
                      {0, std::ssize(samples)},
                      signal.origin,
                      signal.rate,
                      0,
                      1 / signal.rate,
                      {.constant = deviation * deviation}};
  const auto [lowest, highest] = numeric::extremes(samples);
  return {{series}, signal.rate, signal.origin,         series.time(series.points.end),
          lowest,   highest,     rounding_step(samples)};
}

Measured measure_tones(const Follower& follower, double noise_floor,
                       std::span<const double> starts) {
  const Signal& signal = follower.signal();
  Measured measured{
      .series = {},
      .rate = signal.rate,
      .begin = signal.origin,
      .end = signal.origin + static_cast<double>(signal.samples.size()) / signal.rate};

  const std::vector<double> changes = changes_of_window(follower, starts);
  for (std::size_t i = 0; i + 1 < changes.size(); ++i) {
    const Excerpt excerpt = follower.excerpt(changes[i], changes[i + 1]);
    Series series = power_of(excerpt, noise_floor, signal.rate);
    // A window that reaches outside the signal would take silence for granted there.
    series.points = series.between(std::max(changes[i], measured.begin + series.window),
                                   std::min(changes[i + 1], measured.end - series.window));
    if (series.points.empty()) continue;
    const double highest =
        numeric::extremes(series.from(series.points.begin).first(series.points.size())).second;
    if (highest > measured.highest) {
      measured.highest = highest;
      measured.crest = excerpt.carrier.crest;
    }
    measured.series.push_back(std::move(series));
  }
  if (measured.highest <= 0) throw InputError("too short to show the level of a tone");
  measured.edges = {edge_of(signal, measured.series.front(), true),
                    edge_of(signal, measured.series.back(), false)};
  return measured;
}

}  // namespace adsr::measure
