#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "adsr/analysis/fit/fit.h"
#include "adsr/analysis/numeric/spectrum.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::fit {
namespace {

using measure::Trace;

constexpr double kTurn = 2 * std::numbers::pi;
constexpr std::size_t kHarmonics = Tremolo::kHarmonics;
constexpr double kFastest = 30;  // Hertz; a faster one is heard as timbre.
constexpr double kFewestCycles = 2;

// Ten or more to a cycle.
std::vector<Reading> short_readings(const Trace& trace) {
  const auto size = static_cast<Frame>(std::max(0.1 / kFastest * trace.rate, 1.0));
  std::vector<Reading> readings;
  for (Frame i = 0; i + size <= trace.points().end; i += size)
    readings.push_back(trace.read({i, i + size}));
  return readings;
}

// From the first to the last that is above this level, after `onset`.
std::span<const Reading> part_above(std::span<const Reading> readings, double onset, double least) {
  const auto is_loud = [=](const Reading& reading) {
    return reading.time >= onset && reading.level > least;
  };
  const auto first = std::ranges::find_if(readings, is_loud);
  return {first, std::max(std::find_if(readings.rbegin(), readings.rend(), is_loud).base(), first)};
}

// The wave whose logarithm has these harmonics.
Tremolo exponential_of(const Tremolo& logarithm) {
  constexpr int kLooks = 32;
  Tremolo wave{logarithm.rate, logarithm.origin};
  double mean = 0;
  for (int look = 0; look < kLooks; ++look) {
    const double phase = double(look) / kLooks;
    const double value = std::exp(logarithm.at(logarithm.origin + phase / logarithm.rate));
    mean += value;
    for (std::size_t k = 0; k < kHarmonics; ++k) {
      const double angle = kTurn * static_cast<double>(k + 1) * phase;
      wave.cosines[k] += 2 * value * std::cos(angle);
      wave.sines[k] += 2 * value * std::sin(angle);
    }
  }
  for (std::size_t k = 0; k < kHarmonics; ++k) {
    wave.cosines[k] /= mean;
    wave.sines[k] /= mean;
  }
  return wave;
}

// Of each value from the one `lag` before. An envelope's are small but for its short stages and
// its corners, which are clipped.
std::vector<double> clipped_changes(std::span<const double> values, std::size_t lag) {
  constexpr double kClip = 3;  // Times the usual size.
  std::vector<double> changes;
  std::vector<double> sizes;
  for (std::size_t i = lag; i < values.size(); ++i) {
    sizes.push_back(std::abs(changes.emplace_back(values[i] - values[i - lag])));
  }
  const double most = kClip * numeric::quantile(sizes, 0.5);
  for (double& change : changes) change = std::clamp(change, -most, most);
  return changes;
}

// `rises` are those of the level's logarithm from each reading to the next.
Tremolo wave_at(double rate, std::span<const Reading> readings, std::span<const double> rises) {
  const double step = readings[1].time - readings[0].time;
  Tremolo logarithm{rate, std::midpoint(readings.front().time, readings.back().time)};
  const auto count = static_cast<double>(rises.size());
  const double mean = std::reduce(rises.begin(), rises.end()) / count;
  for (std::size_t k = 0; k < kHarmonics; ++k) {
    const double speed = kTurn * static_cast<double>(k + 1) * rate;
    for (std::size_t i = 0; i < rises.size(); ++i) {
      const double time = readings[i].time + step / 2 - logarithm.origin;
      const double part = 2 * (rises[i] - mean) / (count * speed * step);
      logarithm.cosines[k] -= part * std::sin(speed * time);
      logarithm.sines[k] += part * std::cos(speed * time);
    }
  }
  return exponential_of(logarithm);
}

// In the level's logarithm, a tremolo is the same all through the note. Its rate shows best in the
// slope under noise, and in the changes of the slope beside steep stages.
std::vector<Tremolo> first_waves(std::span<const Reading> readings) {
  constexpr std::size_t kFewestReadings = 24;
  constexpr std::size_t kLag = 5;    // Readings; half a cycle of the fastest tremolo.
  constexpr double kDeepest = 0.02;  // Of the highest level; a deeper dip is cut off.
  if (readings.size() < kFewestReadings) return {};
  const double least = kDeepest * std::ranges::max(readings, {}, &Reading::level).level;
  const double step = readings[1].time - readings[0].time;
  const double length = readings.back().time - readings.front().time;
  std::vector<double> logarithms;
  for (const Reading& reading : readings)
    logarithms.push_back(std::log(std::max(reading.level, least)));
  const std::vector<double> rises = clipped_changes(logarithms, 1);
  std::vector<Tremolo> waves;
  for (const auto& values : {rises, clipped_changes(clipped_changes(logarithms, kLag), kLag)}) {
    const auto rate = numeric::strongest_rate(values, step, kFewestCycles / length, kFastest);
    const bool is_new = rate && (waves.empty() || std::abs(*rate - waves[0].rate) * length > 0.5);
    if (is_new) waves.push_back(wave_at(*rate, readings, rises));
  }
  return waves;
}

measure::Factor factor_of(const Tremolo& wave, const Trace& trace) {
  constexpr double kLooksPerCycle = 256;
  const double step = std::max(1 / (kLooksPerCycle * wave.rate), trace.step());
  measure::Factor factor;
  for (double look = 0; trace.begin + (look - 1) * step < trace.end(); ++look) {
    const double time = factor.times.emplace_back(trace.begin + look * step);
    factor.values.push_back(std::pow(std::max(wave.at(time), 0.0), 2));
  }
  return factor;
}

TremoloFit fit_under(const Tremolo& wave, const FitInput& input) {
  const measure::Factor factor = factor_of(wave, input.trace);
  TremoloFit found{{Modulation::Kind::tremolo, wave.rate, factor.depth()},
                   factor,
                   divided(input.trace, factor),
                   {}};
  const FitInput steady = input.with_trace(found.trace);
  found.fit = fit_envelope(steady);
  found.rms = misfit_of(steady, found.fit.model).rms_beyond_noise;
  return found;
}

}  // namespace

std::optional<TremoloFit> fit_with_tremolo(const FitInput& input, double most_rms) {
  constexpr int kMostRounds = 5;
  constexpr double kGain = 0.9;  // A round that leaves more of the RMS is the last.
  constexpr double kLoud = 0.1;  // Of the peak, as are the next three.
  constexpr double kExact = 0.001;
  constexpr double kAudible = 0.01;
  constexpr double kModelError = 0.01;
  constexpr double kHopeless = 1.5;  // Times the RMS that is asked for.
  const double highest = input.trace.highest();
  const std::vector<Reading> readings = short_readings(input.trace);
  const std::span<const Reading> loud = part_above(readings, input.onset, kLoud * highest);
  const std::span<const Reading> audible = part_above(readings, input.onset, kAudible * highest);
  const Objective both(input, {audible.begin(), audible.end()}, {kModelError * highest});
  // The note's form is chosen anew as the wave improves.
  const auto refine = [&](const Tremolo& wave) {
    const Trace steady = divided(input.trace, factor_of(wave, input.trace));
    NoteModel model = rough_fit(input.with_trace(steady));
    model.tremolo = wave;
    return both.minimise(model);
  };
  std::optional<Fit> best;
  for (const Tremolo& wave : first_waves(loud)) {
    const Fit fit = refine(wave);
    if (!best || fit.error < best->error) best = fit;
  }
  std::optional<TremoloFit> found;
  for (int round = 0; round < kMostRounds && best && best->model.tremolo; ++round) {
    const Tremolo wave = *best->model.tremolo;
    const double cycles = wave.rate * (loud.back().time - loud.front().time);
    const double rms = both.rms_of(*best) - input.trace.noise.deviation;
    if (rms > kHopeless * most_rms * highest || wave.rate > kFastest || cycles < kFewestCycles)
      break;
    if (round == 0) {
      best = refine(wave);
      continue;
    }
    TremoloFit next = fit_under(wave, input);
    const bool is_settled = next.rms < kExact || (found && next.rms > kGain * found->rms);
    if (!found || next.rms < found->rms) found = std::move(next);
    if (is_settled) break;
    // A hold may only make up for a wave that is still off.
    NoteModel model = found->fit.model;
    model.tremolo = wave;
    best = both.minimise(model);
    model.decay.time += std::exchange(model.hold, 0);
    if (std::exchange(model.has_hold, false))
      best = std::min(*best, both.minimise(model),
                      [](const Fit& one, const Fit& other) { return one.score < other.score; });
  }
  // A tremolo that is shallower than a few times what it leaves explains nothing.
  if (found && found->rms > std::min(most_rms, found->modulation.depth / 4)) return {};
  return found;
}

}  // namespace adsr::fit
