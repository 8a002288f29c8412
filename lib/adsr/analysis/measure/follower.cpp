#include "adsr/analysis/measure/follower.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/measure/pitch.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/error.h"
#include "adsr/core/number.h"
#include "adsr/core/text.h"

namespace adsr::measure {
namespace {

// The index at which half of the energy has passed.
std::size_t middle_of_energy(std::span<const float> levels) {
  double left = std::inner_product(levels.begin(), levels.end(), levels.begin(), 0.0) / 2;
  std::size_t index = 0;
  for (; index + 1 < levels.size(); ++index) {
    left -= static_cast<double>(levels[index]) * levels[index];
    if (left <= 0) break;
  }
  return index;
}

// Twice the longest time between two crossings of the middle that has a loud sample in it: the
// longest period of a pitch that sweeps, or the slowest rumble of a noise. Silence does not count.
double slowest_swing(std::span<const float> samples, double rate) {
  constexpr double kAudible = 0.05;  // These two are shares of the peak.
  constexpr double kSilent = 0.001;
  constexpr double kLongestPeriod = 0.04;  // Seconds. Anything slower is an offset.
  constexpr std::size_t kMostLooks = 1024;
  std::vector<double> some;
  for (std::size_t i = 0; i < samples.size(); i += samples.size() / kMostLooks + 1)
    some.push_back(samples[i]);
  const double middle = numeric::quantile(std::move(some), 0.5);
  const auto [low, high] = numeric::extremes(samples);
  const double highest = std::max(middle - low, high - middle);
  double longest = 0;
  double frames = 0;
  double peak = 0;
  for (const float sample : samples) {
    const double swing = sample - middle;
    if (swing * peak < 0) {
      const double period = 2 * std::exchange(frames, 0) / rate;
      const bool is_loud = std::abs(std::exchange(peak, 0)) > kAudible * highest;
      if (is_loud && period <= kLongestPeriod) longest = std::max(longest, period);
    }
    if (std::abs(swing) > std::abs(peak)) peak = swing;
    frames += std::abs(swing) > kSilent * highest ? 1 : 0;
  }
  return longest;
}

}  // namespace

SignalKind kind_of(const Signal& signal, std::optional<SignalKind> given, bool may_loop) {
  constexpr std::size_t kFewestSamples = 4;
  if (signal.samples.size() < kFewestSamples) {
    throw InputError(fmt::format("too short to show an envelope: it has {}",
                                 counted(signal.samples.size(), "sample")));
  }
  const auto [low, high] = numeric::extremes(signal.samples);
  if (low == high) throw InputError(fmt::format("the signal is silent: every sample is {}", low));
  if (std::max(-low, high) > 1e18F) throw InputError("its samples exceed the limit of 1e18");
  return given ? *given : tell_kind(signal, low, high, may_loop);
}

Follower::Follower(const Signal& signal, SignalKind kind, std::optional<double> rest)
    : signal_(signal), kind_(kind) {
  if (kind_ == SignalKind::audio) {
    follow_tones();
    if (rest) overview_.noise.floor = *rest * *rest;
    return;
  }
  const auto [low, high] = numeric::extremes(signal.samples);
  rest_ = find_rest(signal.samples, low, high);
  if (rest_.noise == 0) fine_step_ = rounding_step(signal.samples, high - low);
  if (rest) rest_ = {*rest, high - *rest >= *rest - low ? 1.0 : -1.0, rest_.noise, 0, true};
  std::vector<float> levels = signal.samples;
  if (rest_.level != 0 || rest_.polarity < 0) {
    for (float& level : levels) level = static_cast<float>((level - rest_.level) * rest_.polarity);
  }
  overview_ = Trace{{}, signal.origin, signal.rate}.with_levels(std::move(levels));
}

void Follower::follow_tones() {
  constexpr double kProbeEvery = 0.25;  // Seconds.
  constexpr double kLowestPitch = 20;   // Hertz.
  constexpr double kSamePitch = 0.9;    // A likeness, at which a tone fits the same window.
  const std::span<const float> samples = signal_.samples;
  const auto [low, high] = numeric::extremes(samples);
  const auto block = static_cast<std::size_t>(std::clamp(kProbeEvery * signal_.rate, 4096.0, 1e6));
  std::vector<double> periods;
  std::size_t loudest = 0;  // A frame in the block that swings farthest.
  float widest = 0;
  for (std::size_t first = 0; first < samples.size(); first += block) {
    const auto part = samples.subspan(first, std::min(block, samples.size() - first));
    const auto [part_low, part_high] = numeric::extremes(part);
    if (part_high - part_low < 0.05 * (high - low)) continue;
    const std::size_t middle = first + middle_of_energy(part);
    if (part_high - part_low > widest)
      std::tie(widest, loudest) = std::pair(part_high - part_low, middle);
    if (!periods.empty() && likeness(samples, middle, periods.back()) > kSamePitch) continue;
    const auto period = find_period(samples, middle, signal_.rate);
    if (period) periods.push_back(*period);
  }
  // Beside an audible pitch, a slower one is the pace of short notes.
  const auto is_subsonic = [this](double period) { return period * kLowestPitch > signal_.rate; };
  if (!std::ranges::all_of(periods, is_subsonic)) std::erase_if(periods, is_subsonic);
  double window = 3 * window_for({}, signal_.rate);
  if (!periods.empty()) {
    const auto [shortest, longest] = std::ranges::minmax(periods);
    longest_period_ = longest;
    // Other pitches do not fit the window, and a longer one keeps their ripple small.
    window = window_for(longest, signal_.rate) * (longest < 1.03 * shortest ? 1 : 2);
  }

  is_sharp_pulse_ = is_pitched() && is_sharp_pulse(signal_, loudest, window);
  overview_ = follow(signal_, -kInfinity, kInfinity, window);
  overview_.noise.floor = likeliest_floor(overview_);
}

std::size_t Follower::frame_at(double time) const {
  const auto frames = static_cast<double>(signal_.samples.size());
  return static_cast<std::size_t>(std::clamp((time - signal_.origin) * signal_.rate, 0.0, frames));
}

double Follower::window_of(std::optional<double> period, double begin, double end) const {
  const double window = window_for(period, signal_.rate);
  const std::size_t first = frame_at(begin);
  if (period || frame_at(end) <= first) return window;
  return std::max(window,
                  slowest_swing(std::span(signal_.samples).subspan(first, frame_at(end) - first),
                                signal_.rate));
}

void Follower::correct(Factor correction) {
  correction_ = std::move(correction);
  overview_ = divided(overview_, correction_);
}

std::optional<double> Follower::period_between(double begin, double end) const {
  const Trace part = overview_.between(begin, end);
  const std::size_t from = frame_at(begin);
  const std::size_t to = std::max(frame_at(end), from);
  const double loudest = part.time(middle_of_energy(part.levels));
  const std::size_t middle = frame_at(loudest);
  return find_period(std::span(signal_.samples).subspan(from, to - from),
                     std::max(middle, from) - from, signal_.rate);
}

double Follower::window_between(double begin, double end) const {
  return window_of(period_between(begin, end), begin, end);
}

Excerpt Follower::excerpt(double begin, double end, const Hint& hint) const {
  constexpr double kControlBias = 3e-6;  // Of the peak; no fit to samples comes nearer.
  constexpr double kSamePeriod = 0.04;   // Vibrato moves it by less.
  if (kind_ == SignalKind::control) {
    Trace trace = overview_.between(begin, end);
    // On a plateau, all samples are rounded the same way.
    trace.noise.bias = std::max({kControlBias * trace.highest(), fine_step_ / 2, kLeastBias});
    trace.noise.deviation = std::max(rest_.noise, trace.noise.bias);
    return {std::move(trace), {.wave = Wave::dc}};
  }
  std::optional<double> period = period_between(begin, end);
  if (hint.period && std::abs(period.value_or(0) / *hint.period - 1) > kSamePeriod) {
    period = hint.period;
  }
  double window = window_of(period, begin, end);
  window *= std::max(std::round(hint.least_window / window), 1.0);
  Excerpt found{follow(signal_, begin, end, window), {}};
  Trace& trace = found.trace;
  found.carrier = describe_carrier(signal_, trace, period);
  if (is_sharp_pulse_ && period && !found.carrier.wave) found.carrier.crest = 1;
  found.carrier.crest *= share_of_loudest(signal_, trace);
  if (period) trace.period = *period / signal_.rate;
  trace.noise = tone_noise(trace, found.carrier, signal_.rate);
  trace.noise.floor = overview_.noise.floor;
  trace = divided(trace, correction_);
  return found;
}

}  // namespace adsr::measure
