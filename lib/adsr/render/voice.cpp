#include "adsr/render/voice.h"

#include <algorithm>
#include <utility>

namespace adsr {

Voice::Voice(const Plan& plan, const Plan::Voice& planned, int channels)
    : rate_(plan.score().rate),
      frames_{rate_.frame_at(planned.begin), rate_.frame_at(planned.end)},
      amplifier_(plan.timeline(planned, Role::amplitude), rate_) {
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
  amplifier_.prepare(takes_.front().gain, takes_.front().frames);
}

Voice::Voice(Timeline amplitude, std::span<const Seconds> starts, Seconds end, double gain,
             SampleRate rate)
    : rate_(rate),
      frames_{rate.frame_at(starts.front()), rate.frame_at(end)},
      amplifier_(std::move(amplitude), rate) {
  for (const Seconds start : starts) {
    const FrameRange frames{rate.frame_at(start), frames_.end};
    if (!takes_.empty()) takes_.back().frames.end = frames.begin;
    takes_.push_back({start, frames, OscillatorBank::constant(), NoteGain(gain)});
  }
  amplifier_.prepare(takes_.front().gain, takes_.front().frames);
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
    if (!frames.empty()) add_take_to(mix.part(frames), take);
  }
}

void Voice::add_take_to(const MixBlock& mix, std::size_t take_index) {
  Take& take = takes_[take_index];
  if (needs_order()) return add_signal(mix, take_index, take.gain);
  NoteGain gain = take.gain;  // Other threads may be at other frames.
  const FrameRange rest = add_without_signal(mix, take, gain);
  if (!rest.empty()) add_signal(mix.part(rest), take_index, gain);
}

// Silence needs no signal, and a lone sine is made straight into the mix. Returns the frames that
// are left.
FrameRange Voice::add_without_signal(const MixBlock& mix, const Take& take, NoteGain& gain) const {
  FrameRange rest = mix.frames;
  while (!rest.empty()) {
    const std::optional<GainLines> gains = amplifier_.lines_from(gain, rest.begin);
    if (!gains || !(gains->is_silent() || take.oscillators.is_lone(Wave::sine))) break;
    const FrameRange line = gains->frames.within(rest);
    for (std::size_t channel = 0; !gains->is_silent() && channel < mix.channel_count(); ++channel) {
      take.oscillators.add_lone_sine(mix.samples(channel, line), steady_clock(take, line.begin),
                                     gains->line_from(line.begin, channel));
    }
    rest.begin = line.end;
  }
  return rest;
}

void Voice::add_signal(const MixBlock& mix, std::size_t take_index, NoteGain& gain) {
  dsp::Block signal(mix.frames.size());
  fill_oscillators(signal, take_index, mix.frames.begin);
  if (filter_) filter_->apply(signal, mix.frames.begin, takes_[take_index].filter);
  amplifier_.add_to(mix, gain, signal.samples());
}

void Voice::add_filtered(const MixBlock& mix, dsp::Block& signal) {
  amplifier_.add_to(mix, takes_[swept_.take].gain, signal.samples());
}

// Empty if there is none. The frame is one of the voice's.
Voice::SweptFrames Voice::swept_from(Frame first) const {
  const std::size_t index = take_at(first);
  const VoiceFilter::SweepUntil cutoff = filter_->sweep_from(first, takes_[index].filter);
  if (!cutoff.sweep) return {};
  return {index, {first, std::min(cutoff.end, takes_[index].frames.end)}, *cutoff.sweep};
}

Voice::CrowdWork Voice::crowd_work_from(Frame first) {
  const Frame end = first + static_cast<Frame>(dsp::FilterCrowd::kFrames);
  if (!filter_ || first < frames_.begin || end > frames_.end) return CrowdWork::nothing;
  if (first >= swept_.frames.end) swept_ = swept_from(first);
  Take& take = takes_[swept_.take];
  if (end > swept_.frames.end || !dsp::FilterCrowd::admits(take.filter, swept_.sweep_at(first)))
    return CrowdWork::nothing;
  if (first >= crowd_gains_.frames.end) {
    crowd_gains_ = amplifier_.lines_from(take.gain, first).value_or(GainLines{});
    crowd_gains_.frames.end = std::min(crowd_gains_.frames.end, take.frames.end);
  }
  return end <= crowd_gains_.frames.end ? CrowdWork::filter_and_mix : CrowdWork::filter;
}

void Voice::join(dsp::FilterCrowd& crowd, Frame first, bool is_heard) {
  const std::array gains{crowd_gains_.line_from(first, 0), crowd_gains_.line_from(first, 1)};
  dsp::Block& signal =
      crowd.join({takes_[swept_.take].filter, swept_.sweep_at(first), gains, &filter_->state()});
  if (is_heard) {
    fill_oscillators(signal, swept_.take, first);
  } else {
    std::ranges::fill(signal.samples(), 0.0F);
  }
}

double Voice::steady_clock(const Take& take, Frame frame) const {
  return static_cast<double>(frame) - rate_.frames_in(take.start);
}

void Voice::fill_oscillators(dsp::Block& signal, std::size_t take_index, Frame first) {
  const Take& take = takes_[take_index];
  const Frame age = first - take.frames.begin;
  if (!moves_in_pitch_)
    return take.oscillators.fill(signal, {first, age, steady_clock(take, first)});
  const std::vector<dsp::ClockPiece> pieces =
      pitch_clock_of(take_index).pieces_for({first, first + static_cast<Frame>(signal.size())});
  const auto position = static_cast<double>(first);
  const double ratio = pieces.front().ratio_at(position);
  const bool is_steady = std::ranges::all_of(pieces, [&](const dsp::ClockPiece& piece) {
    return piece.is_steady() && piece.ratio_at(position) == ratio;
  });
  take.oscillators.fill(signal, {first, age, pieces.front().at(position), ratio,
                                 std::span(pieces).first(is_steady ? 0 : pieces.size())});
}

// Where the pitch moves, the phase at which a note takes over is known only on arriving there.
PitchClock& Voice::pitch_clock_of(std::size_t take) {
  const auto clock_for = [this](std::size_t index) {
    const Take& clocked = takes_[index];
    return std::make_unique<PitchClock>(
        pitch_envelope_ ? pitch_envelope_->playback(index) : Playback(), clocked.pitch_octaves,
        clocked.pitch, clocked.oscillators.fastest_step(), clocked.start, rate_);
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
