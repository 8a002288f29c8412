#include "adsr/render/oscillator_bank.h"

#include <algorithm>
#include <cmath>

#include "adsr/core/random.h"
#include "adsr/dsp/mix.h"
#include "adsr/dsp/noise.h"
#include "adsr/dsp/sine.h"
#include "adsr/dsp/tone.h"

namespace adsr {
namespace {

std::optional<dsp::Shape> shape_of(Wave wave) {
  switch (wave) {
    case Wave::sine: return dsp::Shape::sine;
    case Wave::triangle: return dsp::Shape::triangle;
    case Wave::saw: return dsp::Shape::saw;
    case Wave::square:
    case Wave::pulse: return dsp::Shape::pulse;
    case Wave::noise:
    case Wave::dc: break;
  }
  return std::nullopt;
}

}  // namespace

OscillatorBank::OscillatorBank(const Score& score, std::size_t note)
    : noise_key_(noise_key(score, note)) {
  const Note& played = score.notes[note];
  const RangePosition position = range_position(score, note);
  for (const Oscillator& oscillator : score.instruments[played.instrument].oscillators) {
    const double hertz = oscillator.hertz_at(played.pitch, position);
    partials_.push_back({oscillator.wave,
                         oscillator.wave == Wave::pulse ? oscillator.width.at(position) : 0.5,
                         {0, hertz / score.rate.per_second()},
                         static_cast<float>(oscillator.gain.at(position))});
  }
}

OscillatorBank OscillatorBank::constant() {
  OscillatorBank bank;
  bank.partials_.push_back({Wave::dc, 0, {0, 0}, 1});
  return bank;
}

void OscillatorBank::continue_from(const OscillatorBank& earlier, double clock) {
  for (std::size_t i = 0; i < partials_.size(); ++i) {
    const dsp::Phase& before = earlier.partials_[i].phase;
    partials_[i].phase.start = std::fmod(before.start + before.step * clock, 1.0);
  }
}

double OscillatorBank::fastest_step() const {
  double fastest = 0;
  for (const Partial& partial : partials_) {
    if (shape_of(partial.wave)) fastest = std::max(fastest, partial.phase.step);
  }
  return fastest;
}

void OscillatorBank::add_lone_sine(std::span<float> mix, double clock, dsp::Line gain) const {
  const Partial& sine = partials_[0];
  if (sine.phase.step >= 0.5) return;
  dsp::add_sine(mix, {sine.phase.start + sine.phase.step * clock, sine.phase.step},
                {gain.start * sine.gain, gain.step * sine.gain});
}

void OscillatorBank::fill(dsp::Block& out, const Drive& drive) const {
  fill_partial(out, 0, drive);
  for (std::size_t i = 1; i < partials_.size(); ++i) {
    dsp::Block partial(out.size());
    fill_partial(partial, i, drive);
    dsp::add_scaled(out.samples(), partial.samples(), {});
  }
}

void OscillatorBank::fill_partial(dsp::Block& out, std::size_t index, const Drive& drive) const {
  const Partial& partial = partials_[index];
  if (partial.wave == Wave::noise) {
    return dsp::fill_noise(out, random_bits(noise_key_, index),
                           static_cast<std::uint64_t>(drive.age), partial.gain);
  }
  const std::optional<dsp::Shape> shape = shape_of(partial.wave);
  const dsp::Phase phase{partial.phase.start + partial.phase.step * drive.clock,
                         partial.phase.step * drive.ratio};
  if (shape && !drive.sweep.empty()) {
    dsp::fill_swept_tone(out, {*shape, partial.phase, partial.width, partial.gain}, drive.sweep,
                         drive.first);
  } else if (shape && phase.step < 0.5) {
    dsp::fill_tone(out, {*shape, phase, partial.width, partial.gain});
  } else {
    std::ranges::fill(out.samples(), shape ? 0 : partial.gain);
    return;
  }
  if (!removes_dc_ || partial.wave != Wave::pulse) return;
  const float dc = partial.gain * static_cast<float>(2 * partial.width - 1);
  for (float& sample : out.samples()) sample -= dc;
}

}  // namespace adsr
