#include "adsr/render/voice.h"

#include <algorithm>
#include <utility>

#include "adsr/dsp/mix.h"
#include "adsr/dsp/tone.h"

namespace adsr {
namespace {

// The gains times the envelope from their first frame on, for as long as that is a straight line.
std::optional<GainLines> folded(GainLines gains, const Timeline& envelope, SampleRate rate) {
  const Frame first = gains.frames.begin;
  const Stretch stretch = envelope.stretch_at(lookup_time(first, rate));
  if (!stretch.is_straight() || !(stretch.is_flat() || gains.is_flat())) return {};
  const Frame end = stretch.end_frame(first, rate);
  double level = 0;
  double step = 0;
  if (stretch.is_flat()) {
    level = stretch.output_at(stretch.segment.begin);
  } else {
    if (end == first + 1) return {};  // A stage shorter than a frame may be too steep for a float.
    const dsp::Ramp ramp = stretch.segment.ramp_from(static_cast<double>(first), rate);
    level = stretch.peak * ramp.start;
    step = stretch.peak * ramp.scale;
  }
  gains.frames.end = std::min(gains.frames.end, end);
  for (std::size_t channel = 0; channel < 2; ++channel) {
    gains.step[channel] = gains.start[channel] * step + gains.step[channel] * level;
    gains.start[channel] *= level;
  }
  return gains;
}

}  // namespace

Voice::Voice(const Plan& plan, const Plan::Voice& planned, int channels)
    : rate_(plan.score().rate),
      frames_{rate_.frame_at(planned.begin), rate_.frame_at(planned.end)},
      amplitude_(plan.timeline(planned, Role::amplitude)) {
  const Instrument& instrument = plan.instrument(planned);
  if (instrument.filter) {
    filter_.emplace(instrument.filter->envelope ? plan.timeline(planned, Role::filter) : Timeline(),
                    rate_);
  }
  if (instrument.pitch) pitch_envelope_ = plan.timeline(planned, Role::pitch);
  takes_.reserve(planned.notes.size());
  while (takes_.size() < planned.notes.size()) add_take(plan, planned, channels);
  moves_in_pitch_ = pitch_envelope_ || std::ranges::any_of(takes_, [](const Take& take) {
                      return take.pitch.moves();
                    });
  fold_first_lines();
}

Voice::Voice(Timeline amplitude, std::span<const Seconds> starts, Seconds end, double gain,
             SampleRate rate)
    : rate_(rate),
      frames_{rate.frame_at(starts.front()), rate.frame_at(end)},
      amplitude_(std::move(amplitude)) {
  for (const Seconds start : starts) {
    const FrameRange frames{rate.frame_at(start), frames_.end};
    if (!takes_.empty()) takes_.back().frames.end = frames.begin;
    takes_.push_back({start, frames, OscillatorBank::constant(), NoteGain(gain)});
  }
  fold_first_lines();
}

void Voice::add_take(const Plan& plan, const Plan::Voice& planned, int channels) {
  const Score& score = plan.score();
  const std::size_t note = planned.notes[takes_.size()];
  const Instrument& instrument = plan.instrument(planned);
  const RangePosition position = range_position(score, note);
  const Seconds start =
      std::max(score.notes[note].start, takes_.empty() ? Seconds(0) : takes_.back().start);
  const NoteChanges changes = plan.changes(planned, takes_.size());
  Take take{
      start,
      {rate_.frame_at(start), frames_.end},
      OscillatorBank(score, note),
      NoteGain(score, note, start, changes, channels),
      instrument.filter ? settings_of(*instrument.filter, position, rate_) : dsp::FilterSettings{},
      instrument.pitch ? instrument.pitch->semitones.at(position) / 12 : 0,
      NotePitch(score, note, start, changes)};
  if (!takes_.empty()) {
    Take& before = takes_.back();
    before.frames.end = take.frames.begin;
    take.gain.take_over_from(before.gain);
    take.pitch.take_over_from(before.pitch);
    take.oscillators.continue_from(before.oscillators, rate_.frames_in(start - before.start));
  }
  takes_.push_back(std::move(take));
}

void Voice::fold_first_lines() {
  const Take& take = takes_.front();
  for (Frame first = take.frames.begin;
       first < take.frames.end && first_lines_.size() < kMostFirstLines;) {
    const std::optional<GainLines> lines =
        folded(take.gain.lines_from(first, rate_), amplitude_, rate_);
    if (!lines) return;
    first_lines_.push_back(*lines);
    first = lines->frames.end;
  }
}

// With frames that hold `first`, and may begin before it.
std::optional<GainLines> Voice::folded_from(const Take& take, Frame first) const {
  if (&take == takes_.data()) {
    for (const GainLines& lines : first_lines_) {
      if (first < lines.frames.end) return lines;
    }
  }
  // Below this, folding the envelope into the gain costs more than multiplying by it.
  constexpr std::size_t kShortestFold = 64;
  const std::optional<GainLines> lines =
      folded(take.gain.lines_from(first, rate_), amplitude_, rate_);
  return lines && lines->frames.size() >= kShortestFold ? lines : std::nullopt;
}

// The first that ends after the frame.
std::size_t Voice::take_at(Frame frame) const {
  const auto end_of = [](const Take& take) { return take.frames.end; };
  return static_cast<std::size_t>(std::ranges::upper_bound(takes_, frame, {}, end_of) -
                                  takes_.begin());
}

void Voice::add_to(const MixBlock& mix) {
  for (std::size_t take = take_at(mix.frames.begin);
       take < takes_.size() && takes_[take].frames.begin < mix.frames.end; ++take) {
    const FrameRange frames = takes_[take].frames.within(mix.frames);
    if (!frames.empty()) add_take_to(mix, take, frames);
  }
}

void Voice::add_take_to(const MixBlock& mix, std::size_t take_index, FrameRange frames) {
  const Take& take = takes_[take_index];
  dsp::Block signal(frames.size());
  // Other voices make their signal only if it is needed.
  bool is_filled = needs_order();
  if (is_filled) fill_oscillators(signal, take_index, frames.begin);
  if (filter_) filter_->apply(signal, frames.begin, take.filter);
  bool is_enveloped = false;  // Whether the rest of the signal has been multiplied.
  for (Frame first = frames.begin; first < frames.end;) {
    const std::optional<GainLines> whole = is_enveloped ? std::nullopt : folded_from(take, first);
    const bool folds = whole.has_value();
    const GainLines gains = folds ? *whole : take.gain.lines_from(first, rate_);
    const FrameRange line = gains.frames.within({first, frames.end});
    first = line.end;
    if (gains.is_flat() && gains.start[0] == 0 && gains.start[1] == 0) continue;
    if (!is_filled && !(folds && take.oscillators.is_lone(Wave::sine))) {
      fill_oscillators(signal, take_index, frames.begin);
      is_filled = true;
    }
    const auto rest = signal.samples().subspan(FrameRange{frames.begin, line.begin}.size());
    if (!folds && !std::exchange(is_enveloped, true)) {
      dsp::Block levels(rest.size());
      amplitude_.fill(levels.samples(), line.begin, rate_);
      dsp::multiply(rest, levels.samples());
    }
    for (std::size_t channel = 0; channel < mix.channel_count(); ++channel) {
      const dsp::Line gain = gains.line_from(line.begin, channel);
      if (is_filled) {
        dsp::add_scaled(mix.samples(channel, line), rest.first(line.size()), gain);
      } else {
        take.oscillators.add_lone_sine(mix.samples(channel, line), steady_clock(take, line.begin),
                                       gain);
      }
    }
  }
}

// Empty if there is none. The frame is one of the voice's.
Voice::SteadyFrames Voice::steady_from(Frame first) const {
  const std::size_t index = take_at(first);
  const Take& take = takes_[index];
  std::optional<GainLines> gains = folded_from(take, first);
  if (!gains) return {};
  const VoiceFilter::SweepUntil cutoff = filter_->sweep_from(first, take.filter);
  if (!cutoff.sweep) return {};
  gains->frames.end = std::min({gains->frames.end, cutoff.end, take.frames.end});
  return {index, *gains, *cutoff.sweep, first};
}

bool Voice::join(dsp::FilterCrowd& crowd, Frame first, bool is_heard) {
  if (!filter_ || first < frames_.begin || first >= frames_.end) return false;
  if (first >= steady_.gains.frames.end) steady_ = steady_from(first);
  if (first + static_cast<Frame>(dsp::FilterCrowd::kFrames) > steady_.gains.frames.end)
    return false;
  const dsp::FilterSettings& settings = takes_[steady_.take].filter;
  const dsp::Sweep sweep = steady_.sweep.after(FrameRange{steady_.sweep_frame, first}.size());
  if (!dsp::FilterCrowd::admits(settings, sweep)) return false;
  const std::array gains{steady_.gains.line_from(first, 0), steady_.gains.line_from(first, 1)};
  dsp::Block& signal = crowd.join({settings, sweep, gains, &filter_->state()});
  if (is_heard) {
    fill_oscillators(signal, steady_.take, first);
  } else {
    std::ranges::fill(signal.samples(), 0.0F);
  }
  return true;
}

double Voice::steady_clock(const Take& take, Frame frame) const {
  return static_cast<double>(frame) - rate_.frames_in(take.start);
}

void Voice::fill_oscillators(dsp::Block& signal, std::size_t take_index, Frame first) {
  const Take& take = takes_[take_index];
  const Frame age = first - take.frames.begin;
  if (!moves_in_pitch_) return take.oscillators.fill(signal, {age, steady_clock(take, first)});
  PitchClock& clock = pitch_clock_of(take_index);
  const double now = clock.now();
  if (const std::optional<double> ratio = clock.advance_steadily(signal.size())) {
    return take.oscillators.fill(signal, {age, now, *ratio});
  }
  std::array<double, dsp::kBlockFrames + 2 * dsp::kSweepMargin> storage;
  const std::span window(storage.data(), signal.size() + 2 * dsp::kSweepMargin);
  clock.advance(window);
  take.oscillators.fill(signal, {age, now, 1, window});
}

// Where the pitch moves, the phase at which a note takes over is known only on arriving there.
PitchClock& Voice::pitch_clock_of(std::size_t take) {
  const auto clock_for = [this](std::size_t index) {
    const Take& clocked = takes_[index];
    return PitchClock(pitch_envelope_ ? pitch_envelope_->playback(index) : Playback(),
                      clocked.pitch_octaves, clocked.pitch, clocked.start, rate_);
  };
  if (!pitch_clock_) pitch_clock_ = clock_for(0);
  for (; clocked_take_ < take; ++clocked_take_) {
    Take& next = takes_[clocked_take_ + 1];
    next.oscillators.continue_from(takes_[clocked_take_].oscillators, pitch_clock_->at(next.start));
    pitch_clock_ = clock_for(clocked_take_ + 1);
  }
  return *pitch_clock_;
}

}  // namespace adsr
