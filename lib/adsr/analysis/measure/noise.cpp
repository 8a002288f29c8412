#include "adsr/analysis/measure/noise.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "adsr/analysis/measure/pitch.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/number.h"

namespace adsr::measure {
namespace {

constexpr std::size_t kFewestForDeviation = 256;  // Values, which give it to about a tenth.

double power_of(std::span<const float> samples) {
  const double mean = numeric::mean(samples);
  double sum = 0;
  for (const float sample : samples) sum += (sample - mean) * (sample - mean);
  return sum / static_cast<double>(samples.size());
}

// White noise has the same third differences at any stride, and a smooth curve's grow eightfold
// when the stride doubles.
double noise_beside_curve(std::span<const float> samples) {
  const double near = numeric::white_noise(samples);
  const double far = numeric::white_noise(samples, 2);
  return far > 5 * near ? 0 : std::min(near, far);
}

// The deviation of a few samples that turn to and fro, as no stage of an envelope does; else 0. One
// turn is enough if they all move, but by far less than a note would. `range` is that of the
// signal.
double jitter_of(std::span<const float> samples, double range) {
  constexpr double kFaint = 0.02;
  int turns = 0;
  for (std::size_t i = 2; i < samples.size(); ++i)
    turns += (samples[i] - samples[i - 1]) * (samples[i - 1] - samples[i - 2]) < 0 ? 1 : 0;
  const double deviation = std::sqrt(power_of(samples));
  const bool wanders =
      deviation < kFaint * range && std::ranges::adjacent_find(samples) == samples.end();
  return turns >= (wanders ? 1 : 2) ? deviation : 0;
}

// In a short log, most samples lie near a corner, and the curve hides the noise from any test of
// strides. It still shows in the silence at either end.
double noise_of_short_log(std::span<const float> samples) {
  constexpr std::size_t kAtEnd = 6;
  constexpr double kMostOverEnds = 3;  // So few samples may underrate it by this much.
  if (samples.size() < 2 * kAtEnd) return 0;
  const auto [low, high] = numeric::extremes(samples);
  const double at_ends = std::max(jitter_of(samples.first(kAtEnd), high - low),
                                  jitter_of(samples.last(kAtEnd), high - low));
  const double found = std::max(noise_beside_curve(samples),
                                std::min(numeric::white_noise(samples), kMostOverEnds * at_ends));
  // With the standard error that so few samples add, twice.
  return found * (1 + 4 * (1 / std::sqrt(samples.size()) - 1 / std::sqrt(kFewestForDeviation)));
}

// A noise without its treble looks small from one sample to the next, and shrinks less in averages.
// It is read before the first note, where no envelope can be taken for it.
double noise_of_averages(std::span<const float> samples, double white) {
  constexpr std::size_t kAveraged = 8;
  constexpr double kNoteBegins = 30;  // Deviations of the white part; no noise reaches so far.
  const auto note = std::ranges::find_if(
      samples, [&](float sample) { return std::abs(sample - samples[0]) > kNoteBegins * white; });
  const auto lead = std::span(samples.begin(), note);
  std::vector<float> averages;
  for (std::size_t first = 0; first + kAveraged <= lead.size(); first += kAveraged) {
    averages.push_back(static_cast<float>(numeric::mean(lead.subspan(first, kAveraged))));
  }
  if (note == samples.end() || averages.size() < kFewestForDeviation) return 0;
  return numeric::white_noise(averages) * std::sqrt(kAveraged);
}

// Whether the power falls further under its mean than that of a steady noise does.
bool dips(const Trace& trace, double begin, double end, double mean) {
  constexpr double kDeepest = 8;  // Under the shortest window, of 32 frames.
  for (std::size_t i = trace.index_at(begin + trace.window);
       i < trace.size() && trace.time(i) < end - trace.window; ++i) {
    if (kDeepest * std::pow(trace.levels[i], 2) < mean) return true;
  }
  return false;
}

// The step of a coarse converter, or 0: the smallest change of level, if it often ends a plateau.
double stair_height(std::span<const float> samples, double range) {
  constexpr std::size_t kFewestStairs = 16;
  double smallest = range;
  std::size_t stairs = 0;
  for (std::size_t i = 2; i < samples.size(); ++i) {
    const double step = std::abs(static_cast<double>(samples[i]) - samples[i - 1]);
    if (step == 0 || step > 1.1 * smallest) continue;
    if (step < 1e-3 * range) return 0;
    if (step < 0.9 * smallest) stairs = 0;
    smallest = std::min(smallest, step);
    stairs += samples[i - 1] == samples[i - 2] ? 1 : 0;
  }
  return stairs >= kFewestStairs && smallest < 0.1 * range ? smallest : 0;
}

// The mean of levels that neither rise nor fall.
std::optional<double> steady_level(std::span<const float> levels) {
  const std::size_t half = levels.size() / 2;
  const double early = numeric::mean(levels.first(half));
  const double late = numeric::mean(levels.last(half));
  if (std::max(early, late) > 1.25 * std::min(early, late)) return std::nullopt;
  return (early + late) / 2;
}

// A floor lies under all that follows, so a level that is far undercut later was a quiet note.
// The floor is then what is left at the lowest point.
double floor_under(double level, std::span<const float> later, double highest) {
  constexpr double kFarUnder = 0.25;  // Noise wavers by less.
  constexpr std::size_t kRun = 6;
  // A recording may be faded out or padded after its last note.
  while (!later.empty() && later.back() < highest / 2) later = later.first(later.size() - 1);
  double lowest = level;
  for (; later.size() >= kRun; later = later.subspan(kRun)) {
    lowest = std::min(lowest, steady_level(later.first(kRun)).value_or(kInfinity));
  }
  return lowest < kFarUnder * level ? lowest : level;
}

}  // namespace

double least_control_noise(std::span<const float> samples) {
  constexpr std::size_t kMostParts = 4;
  if (samples.size() < kFewestForDeviation) return noise_of_short_log(samples);
  const std::size_t parts = std::min(samples.size() / kFewestForDeviation, kMostParts);
  const std::size_t size = samples.size() / parts;
  double calmest = kInfinity;
  for (std::size_t part = 0; part < parts && calmest > 0; ++part) {
    calmest = std::min(calmest, noise_beside_curve(samples.subspan(part * size, size)));
  }
  return calmest > 0 ? std::max(calmest, noise_of_averages(samples, calmest)) : 0;
}

double likeliest_control_noise(std::span<const float> samples, float low, float high) {
  const double range = static_cast<double>(high) - low;
  double noise = numeric::white_noise(samples);
  // What is left of a clean curve's differences is rounding, or the curve itself.
  if (noise < 1e-6 * range || ((low == 0 || high == 0) && noise < 1e-3 * range)) noise = 0;
  return std::max(noise, stair_height(samples, range) / std::sqrt(12.0));
}

double rounding_step(std::span<const float> samples, double range) {
  constexpr std::size_t kMostLooks = 1 << 16;
  constexpr std::size_t kFewestSteps = 8;  // Else they are the corners and jumps of an envelope.
  // Second differences, since a straight ramp has one first difference however fine it is.
  double least = kInfinity;
  std::size_t steps = 0;
  for (std::size_t i = 2; i < samples.size(); i += samples.size() / kMostLooks + 1) {
    const double turn = std::abs(samples[i] - 2.0 * samples[i - 1] + samples[i - 2]);
    // Steps that are no power of two differ by the rounding to float.
    if (turn <= 4e-7 * std::abs(samples[i]) || turn > 1.5 * least) continue;
    steps = turn < least / 1.5 ? 1 : steps + 1;
    least = std::min(least, turn);
  }
  // A gate signal takes one step from end to end, but is no rounded curve.
  return steps >= kFewestSteps && 2 * least < range ? least : 0;
}

double power_in(const Signal& signal, std::size_t first, std::size_t count) {
  double power = 0;
  for (std::size_t channel = 0; channel < signal.channels(); ++channel)
    power += power_of(signal.channel(channel).subspan(first, count));
  return power;
}

double least_floor(const Signal& signal, const Trace& overview, bool is_pitched) {
  constexpr double kBlockSeconds = 0.04;  // Two periods of mains hum.

  const std::span<const float> samples = signal.samples;
  const double seconds = std::max(kBlockSeconds, 4 * overview.window);
  const std::size_t size =
      std::min(std::max(static_cast<std::size_t>(seconds * signal.rate), kFewestForDeviation),
               samples.size());
  std::size_t quietest = samples.size() - size;
  double least = power_in(signal, quietest, size);
  for (std::size_t first = 0; first + size <= samples.size() && least > 0; first += size) {
    if (const double power = power_in(signal, first, size); power < least) {
      least = power;
      quietest = first;
    }
  }
  if (least == 0) return 0;
  // A carrier that is a noise itself can be told from the floor only before it begins.
  if (!is_pitched)
    return power_in(signal, 0, std::min(size, kFewestForDeviation)) < 2 * least ? least : 0;
  const double begin = signal.origin + static_cast<double>(quietest) / signal.rate;
  const double end = begin + static_cast<double>(size) / signal.rate;
  // Where notes follow closely, the quietest block is no silence: it has a pitch, or a dip.
  if (!find_period(samples.subspan(quietest, size), size / 2, signal.rate) &&
      !dips(overview, begin, end, least))
    return least;
  double white = 0;
  for (std::size_t channel = 0; channel < signal.channels(); ++channel)
    white += std::pow(numeric::white_noise(signal.channel(channel).subspan(quietest, size)), 2);
  return std::min(white, (1 - kPitched) * least);
}

double likeliest_floor(const Trace& overview) {
  constexpr std::size_t kEdge = 5;  // Points that reach outside the signal.
  if (overview.size() < 8 * kEdge) return 0;
  const auto inner = overview.levels.subspan(kEdge, overview.size() - 2 * kEdge);
  const double highest = overview.highest();
  // The first sound may come after digital silence.
  const auto sound = std::ranges::find_if(inner, [](float level) { return level > 0; });
  const auto skipped = sound == inner.begin() ? 0 : sound - inner.begin() + Frame{kEdge};
  const auto lead = inner.subspan(std::min(static_cast<std::size_t>(skipped), inner.size() - 6));
  const double first = steady_level(lead.first(6)).value_or(kInfinity);
  if (first > 0 && first < 0.25 * highest) return std::pow(floor_under(first, lead, highest), 2);
  const double last = steady_level(inner.last(12)).value_or(kInfinity);
  return skipped == 0 && last < 0.05 * highest ? last * last : 0;
}

Noise tone_noise(const Trace& trace, const Carrier& carrier, double rate) {
  constexpr std::size_t kSharedBy = 3;  // A triangle counts as 1.5 windows, of two points each.
  constexpr double kBias = 7e-5;        // Of the peak; no trace comes nearer to the truth.
  const double highest = trace.highest();
  // The share is the sum of the triangle's squared weights.
  Noise noise{.share = 2 / (3 * trace.window * rate),
              .shared_by = kSharedBy,
              .bias = std::max(kBias * highest, kLeastBias)};
  // Neighbouring points share their noise, so it is read farther apart and counts for more.
  noise.deviation = std::max(1.5 * numeric::white_noise(trace.levels, kSharedBy), 2 * noise.bias);
  if (carrier.hertz) return noise;

  const double loud = highest / 4;
  std::vector<float> logarithms;
  for (const float level : trace.levels) {
    if (level > loud) logarithms.push_back(2 * std::log(level));
  }
  // A note too short to show its wavering has that of Gaussian noise, as far as it is white.
  noise.wavering = std::max(std::pow(numeric::white_noise(logarithms, kSharedBy), 2),
                            2 * noise.share * carrier.whiteness);
  // Its level wavers in proportion to itself, which its silences would hide.
  noise.deviation = std::max(noise.deviation, std::sqrt(noise.wavering) / 2 * highest);
  return noise;
}

}  // namespace adsr::measure
