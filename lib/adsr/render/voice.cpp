#include "adsr/render/voice.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "adsr/dsp/mix.h"
#include "adsr/dsp/tone.h"

namespace adsr {
namespace {

constexpr Seconds kGlide{0.005};
constexpr double kLowestCutoff = 20;     // Hertz.
constexpr double kHighestCutoff = 0.45;  // Of the rate.

std::array<double, 2> gains_of(const Score& score, std::size_t note, int channels) {
  const Note& played = score.notes[note];
  const double gain = score.instruments[played.instrument].gain.at(range_position(score, note)) *
                      played.gain * played.velocity;
  if (channels == 1) return {gain, 0};
  const double pan = pan_of(score, note);
  constexpr double kEighthTurn = std::numbers::pi / 4;
  return {gain * std::sin((1 - pan) * kEighthTurn), gain * std::sin((1 + pan) * kEighthTurn)};
}

dsp::FilterSettings settings_of(const Filter& filter, const RangePosition& position,
                                SampleRate rate) {
  const auto octaves_of = [rate](double hertz) {
    return static_cast<float>(std::log2(std::numbers::pi * hertz / rate.per_second()));
  };
  const float highest = octaves_of(kHighestCutoff * rate.per_second());
  return {filter.type,
          static_cast<float>(1 / filter.q.at(position)),
          {octaves_of(filter.cutoff.at(position)), 0},
          static_cast<float>(filter.octaves.at(position)),
          std::min(octaves_of(kLowestCutoff), highest),
          highest};
}

struct Straight {
  double start = 1;
  double step = 0;
};

// The envelope over `frames`, if it is one straight line there.
std::optional<Straight> straight_part(const Timeline& envelope, FrameRange frames,
                                      SampleRate rate) {
  const Stretch stretch = envelope.stretch_at(lookup_time(frames.begin, rate));
  if (!stretch.is_straight() || stretch.end_frame(frames.begin, rate) < frames.end) return {};
  if (stretch.is_flat()) return Straight{stretch.output_at(stretch.segment.begin), 0};
  if (frames.size() == 1) return {};  // A stage shorter than a frame may be too steep for a float.
  const dsp::Ramp ramp = stretch.levels_from(static_cast<double>(frames.begin), rate).ramp;
  return Straight{stretch.peak * ramp.start, stretch.peak * ramp.scale};
}

}  // namespace

double pan_of(const Score& score, std::size_t note) {
  const Note& played = score.notes[note];
  if (played.pan) return *played.pan;
  const Parameter& pan = score.instruments[played.instrument].pan;
  return pan.is_range() ? pan.at(range_position(score, note)) : pan.first;
}

double Voice::Take::gain_at(std::size_t channel, Seconds time) const {
  if (glide_from == gains) return gains[channel];
  return std::lerp(glide_from[channel], gains[channel], std::min((time - start) / kGlide, 1.0));
}

Voice::Voice(const Plan& plan, const Plan::Voice& planned, int channels)
    : rate_(plan.score().rate),
      frames_{rate_.frame_at(planned.begin), rate_.frame_at(planned.end)},
      amplitude_(plan.timeline(planned, Role::amplitude)),
      is_filtered_(plan.instrument(planned).filter.has_value()) {
  const Instrument& instrument = plan.instrument(planned);
  if (envelope_of(instrument, Role::filter) != nullptr) {
    filter_envelope_ = plan.timeline(planned, Role::filter);
  }
  if (instrument.pitch) pitch_envelope_ = plan.timeline(planned, Role::pitch);
  takes_.reserve(planned.notes.size());
  for (const std::size_t note : planned.notes) add_take(plan.score(), note, channels);
}

void Voice::add_take(const Score& score, std::size_t note, int channels) {
  const Instrument& instrument = score.instruments[score.notes[note].instrument];
  const RangePosition position = range_position(score, note);
  const Seconds start =
      std::max(score.notes[note].start, takes_.empty() ? Seconds(0) : takes_.back().start);
  const Gains gains = gains_of(score, note, channels);
  Take take{
      start,
      {rate_.frame_at(start), frames_.end},
      OscillatorBank(score, note),
      gains,
      gains,
      instrument.filter ? settings_of(*instrument.filter, position, rate_) : dsp::FilterSettings{},
      instrument.pitch ? instrument.pitch->semitones.at(position) / 12 : 0};
  if (!takes_.empty()) {
    Take& before = takes_.back();
    before.frames.end = take.frames.begin;
    take.glide_from = {before.gain_at(0, start), before.gain_at(1, start)};
    take.oscillators.continue_from(before.oscillators, rate_.frames_in(start - before.start));
  }
  takes_.push_back(std::move(take));
}

void Voice::add_to(const MixBlock& mix) {
  const auto first = std::ranges::upper_bound(takes_, mix.frames.begin, {},
                                              [](const Take& take) { return take.frames.end; });
  for (auto take = first; take != takes_.end() && take->frames.begin < mix.frames.end; ++take) {
    const auto index = static_cast<std::size_t>(take - takes_.begin());
    const FrameRange frames = take->frames.within(mix.frames);
    const Frame settled =
        take->glide_from == take->gains ? frames.begin : rate_.frame_at(take->start + kGlide);
    for (const FrameRange part :
         {frames.within({0, settled}), frames.within({settled, kLastFrame})}) {
      if (!part.empty()) add_part(index, part, mix);
    }
  }
}

// Within a part, each channel's gain is a straight line.
void Voice::add_part(std::size_t take_index, FrameRange frames, const MixBlock& mix) {
  const Take& take = takes_[take_index];
  const Seconds time = rate_.time_of(frames.begin);
  const bool glides =
      take.glide_from != take.gains && frames.begin < rate_.frame_at(take.start + kGlide);
  // A straight envelope folds into the gain. The bare envelope keeps double's last digit instead.
  std::optional<Straight> straight = straight_part(amplitude_, frames, rate_);
  if (straight && straight->step != 0 && (glides || take.oscillators.is_lone(Wave::dc))) {
    straight.reset();
  }
  if (straight && straight->start == 0 && straight->step == 0 && !needs_order()) return;

  const bool is_fused = straight && !needs_order() && take.oscillators.is_lone(Wave::sine);
  dsp::Block signal(frames.size());
  if (!is_fused) fill_oscillators(signal, take_index, frames.begin);
  if (is_filtered_) apply_filter(signal, take.filter, frames);
  if (!straight) {
    dsp::Block levels(frames.size());
    amplitude_.fill(levels.samples(), frames.begin, rate_);
    dsp::multiply(signal.samples(), levels.samples());
  }

  const Straight level = straight.value_or(Straight{});
  for (std::size_t channel = 0; channel < 2 && mix.channels[channel] != nullptr; ++channel) {
    const double gain = take.gain_at(channel, time);
    const double gain_step =
        glides ? (take.gains[channel] - take.glide_from[channel]) / rate_.frames_in(kGlide) : 0;
    const dsp::Line line{static_cast<float>(gain * level.start),
                         static_cast<float>(gain * level.step + gain_step * level.start)};
    const std::span out(mix.channels[channel] + (frames.begin - mix.frames.begin), frames.size());
    if (is_fused) {
      take.oscillators.add_lone_sine(out, steady_clock(take, frames.begin), line);
    } else {
      dsp::add_scaled(out, signal.samples(), line);
    }
  }
}

double Voice::steady_clock(const Take& take, Frame frame) const {
  return static_cast<double>(frame) - rate_.frames_in(take.start);
}

void Voice::fill_oscillators(dsp::Block& signal, std::size_t take_index, Frame first) {
  const Take& take = takes_[take_index];
  const Frame age = first - take.frames.begin;
  if (!pitch_envelope_) return take.oscillators.fill(signal, {age, steady_clock(take, first)});
  PitchClock& clock = pitch_clock_of(take_index);
  const double now = clock.now();
  if (const std::optional<double> ratio = clock.advance_steadily(signal.size())) {
    return take.oscillators.fill(signal, {age, now, *ratio});
  }
  // NOLINTNEXTLINE(*-member-init): filled before it is read.
  std::array<double, dsp::kBlockFrames + 2 * dsp::kSweepMargin> storage;
  const std::span window(storage.data(), signal.size() + 2 * dsp::kSweepMargin);
  clock.advance(window);
  take.oscillators.fill(signal, {age, now, 1, window});
}

// Under a pitch envelope, the phase at which a note takes over is known only on arriving there.
PitchClock& Voice::pitch_clock_of(std::size_t take) {
  const auto clock_for = [this](std::size_t index) {
    return PitchClock(pitch_envelope_->playback(index), takes_[index].start,
                      takes_[index].pitch_octaves, rate_);
  };
  if (!pitch_clock_) pitch_clock_ = clock_for(0);
  for (; clocked_take_ < take; ++clocked_take_) {
    Take& next = takes_[clocked_take_ + 1];
    next.oscillators.continue_from(takes_[clocked_take_].oscillators, pitch_clock_->at(next.start));
    pitch_clock_ = clock_for(clocked_take_ + 1);
  }
  return *pitch_clock_;
}

void Voice::apply_filter(dsp::Block& signal, dsp::FilterSettings settings, FrameRange frames) {
  if (filter_envelope_) {
    const std::optional<Straight> straight = straight_part(*filter_envelope_, frames, rate_);
    if (!straight) {
      dsp::Block sweep(frames.size());
      filter_envelope_->fill(sweep.samples(), frames.begin, rate_);
      return dsp::filter(signal, &sweep, settings, filter_state_);
    }
    settings.cutoff.start += static_cast<float>(settings.sweep_octaves * straight->start);
    settings.cutoff.step = static_cast<float>(settings.sweep_octaves * straight->step);
  }
  dsp::filter(signal, nullptr, settings, filter_state_);
}

}  // namespace adsr
