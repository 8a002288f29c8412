#include "adsr/analysis/measure/measured.h"

#include <algorithm>
#include <numeric>

#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/error.h"
#include "adsr/core/number.h"

namespace adsr::measure {
namespace {

// Where one note's window gives way to the next one's. A window too short for a tone leaves far
// more ripple than one too long, so the change of pitch goes under the longer.
std::vector<double> changes_of_window(const Follower& follower, std::span<const double> starts) {
  std::vector<double> changes{-kInfinity};
  const auto window_of = [&](std::size_t note) {
    return follower.window_between(note == 0 ? -kInfinity : starts[note],
                                   note + 1 < starts.size() ? starts[note + 1] : kInfinity);
  };
  double before = starts.size() > 1 ? window_of(0) : 0;
  for (std::size_t note = 1; note < starts.size(); ++note) {
    const double after = window_of(note);
    // Twice the window, since a start is known to no better than one.
    const double change = starts[note] + 2 * (before > after ? before : -after);
    changes.push_back(std::max(change, changes.back()));
    before = after;
  }
  changes.push_back(kInfinity);
  return changes;
}

Reading edge_of(const Signal& signal, const Trace& beside, bool is_first) {
  constexpr double kFloors = 3;  // The power of a noise in 32 samples or more stays under this.
  const auto count = static_cast<std::size_t>(beside.window * signal.rate);
  const std::size_t first = is_first ? 0 : signal.samples.size() - count;
  return {signal.origin + static_cast<double>(2 * first + count) / 2 / signal.rate,
          {beside.window, 0},
          power_in(signal, first, count),
          kFloors * beside.noise.floor};
}

}  // namespace

const Trace& Measured::trace_at(double time) const {
  const auto next = std::ranges::upper_bound(
      traces, time, {}, [](const Trace& each) { return each.time(each.size()); });
  return next == traces.end() ? traces.back() : *next;
}

std::optional<Reading> Measured::read(double first, double last) const {
  const Trace& own = trace_at((first + last) / 2);
  const FrameRange range = own.points_between(first, last);
  return range.empty() ? std::nullopt : std::optional(own.read(range));
}

std::optional<Reading> Measured::sample(double first, double last) const {
  const Trace& own = trace_at((first + last) / 2);
  const FrameRange range = own.points_between(first, last);
  if (range.empty()) return {};
  return own.noise.exists() ? own.read(range)
                            : own.read_point(std::midpoint(range.begin, range.end - 1));
}

Measured Measured::between(double first, double last) const {
  Measured part{{}, rate, begin, end, lowest, highest, resolution, crest, cuts};
  for (const Reading& edge : edges) {
    if (edge.time >= first && edge.time < last) part.edges.push_back(edge);
  }
  for (const Trace& whole : std::span(&trace_at(first), &traces.back() + 1)) {
    if (whole.begin >= last) break;
    const FrameRange kept = whole.points_between(first, last);
    if (!kept.empty()) part.traces.push_back(whole.part(kept));
  }
  return part;
}

Measured Measured::without(double first, double last) const {
  Measured rest = between(begin, first);
  const Measured later = between(last, end);
  rest.traces.insert(rest.traces.end(), later.traces.begin(), later.traces.end());
  rest.edges.insert(rest.edges.end(), later.edges.begin(), later.edges.end());
  rest.cuts.push_back({first, last});
  return rest.traces.empty() ? *this : rest;
}

Measured measure_control(const Signal& signal) {
  const Trace trace{
      signal.samples,  signal.origin,
      signal.rate,     0,
      1 / signal.rate, {.variance = std::pow(least_control_noise(signal.samples), 2)}};
  const auto [lowest, highest] = numeric::extremes(signal.samples);
  return {{trace},
          signal.rate,
          signal.origin,
          trace.time(trace.size()),
          lowest,
          highest,
          rounding_step(signal.samples, highest - lowest)};
}

Measured measure_tones(const Follower& follower, double noise_floor,
                       std::span<const double> starts) {
  const Signal& signal = follower.signal();
  Measured measured{
      .traces = {},
      .rate = signal.rate,
      .begin = signal.origin,
      .end = signal.origin + static_cast<double>(signal.samples.size()) / signal.rate};
  const std::vector<double> changes = changes_of_window(follower, starts);
  for (std::size_t i = 0; i + 1 < changes.size(); ++i) {
    const auto [whole, carrier] = follower.excerpt(changes[i], changes[i + 1]);
    // A window that reaches outside the signal would take silence for granted there.
    const FrameRange inside =
        whole.points_between(std::max(changes[i], measured.begin + whole.window),
                             std::min(changes[i + 1], measured.end - whole.window));
    if (inside.empty()) continue;
    Trace& trace = measured.traces.emplace_back(whole.part(inside));
    trace.noise.floor = noise_floor;
    if (const double highest = trace.value_of(trace.highest()); highest > measured.highest) {
      measured.highest = highest;
      measured.crest = carrier.crest;
    }
  }
  if (measured.highest <= 0) throw InputError("too short to show the level of a tone");
  measured.edges = {edge_of(signal, measured.traces.front(), true),
                    edge_of(signal, measured.traces.back(), false)};
  return measured;
}

std::vector<Rest> possible_rests(const Measured& measured) {
  if (measured.is_tone()) return {{.level = measured.noise().floor, .height = measured.highest}};
  constexpr Frame kNoisyEnd = 32;      // Samples; a note may begin or end right beside them.
  constexpr double kLeastShare = 0.1;  // Of the range; less is a first step, or a tail.
  const Trace& early = measured.traces.front();
  const Trace& late = measured.traces.back();
  const Frame count = early.noise.exists() ? kNoisyEnd : 1;
  const auto [low, high] =
      std::minmax({early.read(early.points().within({0, count})).value,
                   late.read(late.points().within({late.points().end - count, kLastFrame})).value});
  const double noise = std::sqrt(early.noise.variance);
  const double least =
      std::max(kLeastShare * (measured.highest - measured.lowest), early.deviations(1) * noise);
  std::vector<Rest> found{{low, 1, noise, measured.highest - low},
                          {high, -1, noise, high - measured.lowest}};
  std::erase_if(found, [least](const Rest& rest) { return rest.height <= least; });
  if (found.empty()) throw InputError(kNoNoteStandsOut);
  std::ranges::stable_sort(found, std::greater(), &Rest::height);
  return found;
}

}  // namespace adsr::measure
