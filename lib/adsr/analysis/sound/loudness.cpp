#include "adsr/analysis/sound/loudness.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "adsr/dsp/denormals.h"
#include "adsr/dsp/mix.h"
#include "adsr/render/mixer.h"
#include "adsr/render/render.h"
#include "adsr/render/voice.h"

namespace adsr {
namespace {

// Band-limited edges overshoot. A square peaks highest with only its fundamental left, at 4 / pi,
// and a pulse with a width of a third, at 1.44. These leave a margin, and a test sweeps them.
double wave_ceiling(Wave wave) {
  switch (wave) {
    case Wave::triangle: return 1.05;
    case Wave::saw: return 1.3;
    case Wave::square: return 1.4;
    case Wave::pulse: return 1.6;
    case Wave::sine:
    case Wave::noise:
    case Wave::dc: break;
  }
  return 1;
}

// No input gains more than the area under the magnitude of the filter's impulse response. For the
// analogue filter that area is the same however the cutoff moves, since a sweep only warps time.
// The digital one strays from it as the cutoff nears half the rate; a test holds it to this bound.
double filter_ceiling(const Filter& filter, const RangePosition& position, SampleRate rate) {
  constexpr double kInputAndBandpass = 2.5;  // A high-pass is the input less the two other outputs.
  const double q = filter.q.at(position);
  const double lowpass =
      q > 0.5 ? 1 / std::tanh(std::numbers::pi / (2 * std::sqrt(4 * q * q - 1))) : 1;
  const double octaves = filter.envelope ? std::max(filter.octaves.at(position), 0.0) : 0;
  const double hertz = std::max(filter.cutoff.at(position) * std::exp2(octaves), kLowestCutoff);
  const double share = std::min(hertz / rate.per_second(), kHighestCutoff);
  return (lowpass + (filter.type == dsp::FilterType::lowpass ? 0 : kInputAndBandpass)) *
         (1 + std::tan(std::numbers::pi * share));
}

}  // namespace

Loudness measure_mix(const Plan& plan) {
  const SampleRate rate = plan.score().rate;
  const int channels = default_channels(plan);
  Loudness loudness;
  Frame samples_before = 0;
  double energy = 0;
  mix(plan, channels, rate.frame_at(plan.end()), [&](std::span<const float> samples) {
    if (const float peak = dsp::peak_of(samples); peak > loudness.peak) {
      const auto found =
          std::ranges::find(samples, peak, [](float each) { return std::abs(each); });
      loudness.peak = peak;
      loudness.peak_at = rate.time_of((samples_before + (found - samples.begin())) / channels);
    }
    for (const double sample : samples) energy += sample * sample;
    samples_before += std::ssize(samples);
  });
  if (samples_before > 0) loudness.rms = std::sqrt(energy / static_cast<double>(samples_before));
  return loudness;
}

double voice_peak(const Plan& plan, const Plan::Voice& voice, const PeakSearch& search) {
  constexpr auto kBlock = static_cast<Frame>(dsp::kBlockFrames);
  const dsp::FlushDenormals flush;
  Voice sound(plan, voice, search.channels);
  if (search.removes_dc) sound.remove_dc();
  const FrameRange frames = sound.frames().within({0, plan.score().rate.frame_at(search.until)});
  double peak = 0;
  alignas(64) std::array<std::array<float, dsp::kBlockFrames>, 2> planes;
  // The blocks begin where the mixer's do, so the samples are the same but for rounding.
  for (Frame first = frames.begin - frames.begin % kBlock;
       first < frames.end && peak < search.enough; first += kBlock) {
    const MixBlock block{{first, std::min(first + kBlock, frames.end)},
                         {planes[0].data(), search.channels == 2 ? planes[1].data() : nullptr}};
    const auto used = std::span(planes).first(block.channel_count());
    for (auto& plane : used) std::fill_n(plane.begin(), block.frames.size(), 0.0F);
    sound.add_to(block);
    for (const auto& plane : used)
      peak = std::max<double>(peak, dsp::peak_of({plane.data(), block.frames.size()}));
  }
  return peak;
}

double preset_peak(const Score& preset, Seconds until) {
  const Plan plan(preset, Seconds(0));
  const PeakSearch search{default_channels(plan), until};
  double peak = 0;
  for (const Plan::Voice& voice : plan.voices())
    peak = std::max(peak, voice_peak(plan, voice, search));
  return peak;
}

Ceiling ceiling_of(const Score& score, std::size_t note) {
  const Note& played = score.notes[note];
  const Instrument& instrument = score.instruments[played.instrument];
  const RangePosition position = range_position(score, note);
  Ceiling ceiling{instrument.gain.at(position) * played.velocity * played.gain, 0};
  for (const Oscillator& oscillator : instrument.oscillators)
    ceiling.oscillators += std::abs(oscillator.gain.at(position)) * wave_ceiling(oscillator.wave);
  if (instrument.filter) ceiling.filter = filter_ceiling(*instrument.filter, position, score.rate);
  return ceiling;
}

}  // namespace adsr
