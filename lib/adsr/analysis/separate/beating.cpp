#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "adsr/analysis/separate/voices.h"

namespace adsr::separate {
namespace {

using Complex = std::complex<double>;
using Partials = std::span<const Harmonics::Partial>;

constexpr double kPi = std::numbers::pi;
constexpr double kPeriods = 4;       // Of the Hann window, which then has zeros at other harmonics.
constexpr double kFarthest = 0.03;   // Of the pitch: half a semitone to either side.
constexpr double kExplained = 0.03;  // A residual; chorus and moving filters leave 0.1 or more.

// The harmonics of each channel, shifted to 0 Hz.
struct Bands {
  std::vector<ShiftedHarmonic> bands;
  std::vector<double> sizes;  // That their values were divided by.
  std::vector<double> times;  // From `middle`.
  double middle = 0;
  double noise = 0;  // The residual that it accounts for.
};

// An RMS amplitude with its phase.
Complex amplitude_at(const Tone& tone, std::span<const float> samples, double time, int number) {
  const Signal& signal = tone.signal;
  const double length = kPeriods * signal.rate / tone.hertz;
  const double middle = (time - signal.origin) * signal.rate;
  const double first = std::max(std::ceil(middle - length / 2), 0.0);
  const double end = std::min(middle + length / 2, static_cast<double>(samples.size()));
  const double turns = number * tone.hertz / signal.rate;
  const Complex turn = std::polar(1.0, -2 * kPi * turns);
  const Complex window_turn = std::polar(1.0, 2 * kPi / length);
  Complex phasor = std::polar(1.0, -2 * kPi * std::fmod(turns * first, 1.0));
  Complex window = std::polar(1.0, 2 * kPi * (first - middle) / length);
  Complex sum;
  for (auto frame = static_cast<std::size_t>(first); static_cast<double>(frame) < end; ++frame) {
    sum += (1 + window.real()) * samples[frame] * phasor;
    phasor *= turn;
    window *= window_turn;
  }
  return sum * std::numbers::sqrt2 / length;
}

Bands bands_of(const Tone& tone, Partials partials, double noise, std::vector<double> instants) {
  constexpr double kNoiseInBand = 1.5 / kPeriods;  // The window's bandwidth, in harmonics.
  Bands found{.bands = {}, .sizes = {}, .times = std::move(instants)};
  const auto count = static_cast<double>(found.times.size());
  for (const Harmonics::Partial& partial : partials) {
    for (std::size_t channel = 0; channel < tone.signal.channels(); ++channel) {
      ShiftedHarmonic& band = found.bands.emplace_back(ShiftedHarmonic{partial.number, {}});
      const double size = found.sizes.emplace_back(std::sqrt(partial.mean));
      for (const double time : found.times) {
        band.values.push_back(
            amplitude_at(tone, tone.signal.channel(channel), time, partial.number) / size);
      }
    }
    found.noise += kNoiseInBand * noise / partial.mean / static_cast<double>(partials.size());
  }
  found.noise = 2 * std::sqrt(found.noise);  // Quiet instants count for more than their power.
  found.middle = std::reduce(found.times.begin(), found.times.end()) / count;
  for (double& time : found.times) time -= found.middle;
  return found;
}

// As a share of the peak. Noise averages out over the instants; what else is left does not.
double uncertainty_of(const Voices& voices, const Bands& shifted) {
  const double squared = voices.residual * voices.residual;
  const double averaged = squared / static_cast<double>(shifted.times.size());
  return voices.level_sensitivity *
         std::sqrt(std::max(squared - shifted.noise * shifted.noise, averaged));
}

// Adds voices while they explain more, and takes the number that is surest of the level.
std::optional<Voices> voices_in(const Bands& shifted, double farthest, std::size_t most) {
  constexpr double kWorthIt = 0.75;  // What a voice must leave of a residual that is small already.
  constexpr double kExact = 0.003;
  constexpr double kBeats = 4;  // One voice leaves so many times more, or there is no beating.
  Voices voices = with_another_voice({}, shifted.bands, shifted.times, farthest);
  const double enough = std::min(kExplained + shifted.noise, voices.residual / kBeats);
  std::optional<Voices> best;
  for (int stalls = 0; voices.offsets.size() < most && voices.residual > kExact && stalls < 2;) {
    Voices more = with_another_voice(voices, shifted.bands, shifted.times, farthest);
    if (best && more.residual > kWorthIt * voices.residual) break;
    // The strongest voices come first, so those that are left will not do better than this one.
    const double left = more.residual * more.residual;
    const double gain = voices.residual * voices.residual - left;
    stalls += gain * static_cast<double>(most - more.offsets.size()) < left ? 1 : 0;
    voices = std::move(more);
    if (voices.residual > enough) continue;
    if (!best || uncertainty_of(voices, shifted) < uncertainty_of(*best, shifted)) best = voices;
  }
  return best;
}

double rate_of(const Voices& voices) {
  std::vector<std::pair<double, double>> by_power;
  for (std::size_t voice = 0; voice < voices.offsets.size(); ++voice) {
    double power = 0;
    for (const auto& band : voices.amplitudes) power += std::norm(band[voice]);
    by_power.emplace_back(power, voices.offsets[voice]);
  }
  std::ranges::sort(by_power, std::greater());
  return std::abs(by_power[0].second - by_power[1].second);
}

// The window weakens a partial that lies off its band's middle.
Voices as_in_signal(Voices voices, const Bands& shifted, double hertz) {
  constexpr double kLeastResponse = 0.2;
  for (std::size_t band = 0; band < shifted.bands.size(); ++band) {
    for (std::size_t voice = 0; voice < voices.offsets.size(); ++voice) {
      const double bins = kPeriods * shifted.bands[band].number * voices.offsets[voice] / hertz;
      const double off = std::abs(bins) + std::numeric_limits<float>::epsilon();
      const double response = std::sin(kPi * off) / (kPi * off * (1 - off * off));
      voices.amplitudes[band][voice] *= shifted.sizes[band] / std::max(response, kLeastResponse);
    }
  }
  return voices;
}

double power_at(const Voices& voices, const Bands& shifted, double time) {
  double power = 0;
  for (std::size_t band = 0; band < shifted.bands.size(); ++band) {
    const double angle = 2 * kPi * shifted.bands[band].number * (time - shifted.middle);
    Complex sum;
    for (std::size_t voice = 0; voice < voices.offsets.size(); ++voice) {
      sum += voices.amplitudes[band][voice] * std::polar(1.0, angle * voices.offsets[voice]);
    }
    power += std::norm(sum);
  }
  return power;
}

// The voices' power, with the share that all other harmonics add, as the trace smooths it.
measure::Factor factor_of(const Voices& voices, const Bands& shifted, const Tone& tone,
                          Partials fitted) {
  constexpr double kAudible = 1e-3;  // Of the peak.
  constexpr double kOverNoise = 3;
  // In windows: the variances of the Hann window's square, and of the trace's triangle.
  constexpr double kHannVariance = 0.32;
  constexpr double kTriangleVariance = 1.0 / 6;
  const measure::Trace& trace = tone.trace;
  const auto is_audible = [least = std::max(kAudible * trace.highest(),
                                            kOverNoise * trace.noise.floor_rms())](float level) {
    return level > least;
  };
  const auto first = std::ranges::find_if(trace.levels, is_audible) - trace.levels.begin();
  const auto end =
      trace.levels.rend() - std::find_if(trace.levels.rbegin(), trace.levels.rend(), is_audible);
  std::vector<double> instants;
  for (auto i = first; i < end; i += 2) instants.push_back(trace.time(static_cast<std::size_t>(i)));
  const Harmonics all = measure_harmonics(tone, std::move(instants), fitted);
  const double spread = trace.window * std::sqrt(kHannVariance);
  measure::Factor factor{all.times, all.totals};
  double energy = 0;
  double fitted_energy = 0;
  for (std::size_t i = 0; i < all.times.size(); ++i) {
    double measured = 0;
    for (const Harmonics::Partial& partial : all.partials) measured += partial.powers[i];
    energy += all.totals[i];
    fitted_energy += measured;
    factor.values[i] *= (power_at(voices, shifted, all.times[i] - spread) +
                         power_at(voices, shifted, all.times[i] + spread)) /
                        2 / measured;
  }
  // Over all time, the powers of voices add up. So the scale is the same for notes of any phase.
  double mean = 0;
  for (const auto& band : voices.amplitudes) {
    for (const Complex amplitude : band) mean += std::norm(amplitude) * energy / fitted_energy;
  }
  for (double& value : factor.values) value /= mean;
  const std::vector<double> smooth = factor.values;
  for (std::size_t i = 1; i + 1 < smooth.size(); ++i) {
    const double turn = smooth[i - 1] - 2 * smooth[i] + smooth[i + 1];
    factor.values[i] =
        std::max(smooth[i] - turn * (kHannVariance - kTriangleVariance) / 2, smooth[i] / 2);
  }
  return factor;
}

}  // namespace

std::optional<Beating> find_beating(const Tone& tone, const Harmonics& harmonics,
                                    std::size_t count) {
  constexpr std::size_t kMostInstants = 128;
  constexpr std::size_t kInstantsPerVoice = 5;
  constexpr std::size_t kMostVoices = 9;
  constexpr double kLeastShare = 0.03;
  constexpr double kUseless = 0.12;  // An uncertainty.
  const auto partials =
      Partials(harmonics.partials).first(std::min(count, harmonics.partials.size()));
  std::vector<double> instants = calm_instants(tone, kLeastShare, kMostInstants);
  // With more voices than harmonics, a part of the beat can pass for the envelope.
  const std::size_t most = std::min({kMostVoices, std::max<std::size_t>(partials.size(), 2),
                                     instants.size() / kInstantsPerVoice});
  if (partials.empty() || most < 2) return {};
  const Bands shifted = bands_of(tone, partials, harmonics.noise, std::move(instants));
  const std::optional<Voices> voices = voices_in(shifted, kFarthest * tone.hertz, most);
  if (!voices || uncertainty_of(*voices, shifted) > kUseless) return {};
  // Voices that never go round in any harmonic would do for any slow change, such as a filter's.
  const double length = shifted.times.back() - shifted.times.front();
  if (rate_of(*voices) * partials.back().number * length < 1) return {};
  return Beating{factor_of(as_in_signal(*voices, shifted, tone.hertz), shifted, tone, partials),
                 rate_of(*voices), uncertainty_of(*voices, shifted)};
}

bool keeps_its_pitch(const Tone& tone, const Harmonics& harmonics) {
  constexpr double kOneVoice = 0.01;  // A residual.
  const Bands shifted =
      bands_of(tone, Partials(harmonics.partials).first(1), harmonics.noise, harmonics.times);
  // Few instants are far apart, and could not tell distant frequencies from each other.
  const double farthest = kFarthest * tone.hertz / 10;
  return with_another_voice({}, shifted.bands, shifted.times, farthest).residual <
         kOneVoice + shifted.noise;
}

}  // namespace adsr::separate
