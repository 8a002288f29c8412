#include "adsr/render/note_gain.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adsr {
namespace {

double pan_share(std::size_t channel, double pan) {
  constexpr double kEighthTurn = std::numbers::pi / 4;
  return std::sin((channel == 0 ? 1 - pan : 1 + pan) * kEighthTurn);
}

}  // namespace

double pan_of(const Score& score, std::size_t note) {
  const Note& played = score.notes[note];
  if (played.pan) return *played.pan;
  const Parameter& pan = score.instruments[played.instrument].pan;
  return pan.is_range() ? pan.at(range_position(score, note)) : pan.first;
}

NoteGain::NoteGain(const Score& score, std::size_t note, Seconds start, const NoteChanges& changes,
                   int channels)
    : start_(start),
      changes_(changes),
      factor_(score.instruments[score.notes[note].instrument].gain.at(range_position(score, note)) *
              score.notes[note].velocity),
      gain_(score.notes[note].gain),
      pan_(pan_of(score, note)),
      channels_(static_cast<std::size_t>(channels)) {
  if (channels_ == 2) pan_shares_ = {pan_share(0, pan_), pan_share(1, pan_)};
  for (std::size_t channel = 0; channel < channels_; ++channel)
    own_[channel] = share_of(channel, {});
}

void NoteGain::take_over_from(const NoteGain& earlier) {
  for (std::size_t channel = 0; channel < channels_; ++channel) {
    take_over_steps_[channel] =
        factor_at(channel, Seconds(0)) - earlier.factor_at(channel, start_ - earlier.start_);
  }
}

double NoteGain::share_of(std::size_t channel, const LevelChange& level) const {
  const bool keeps_pan = channels_ == 1 || level.pan.value_or(pan_) == pan_;
  return factor_ * level.gain.value_or(gain_) *
         (keeps_pan ? pan_shares_[channel] : pan_share(channel, level.pan.value_or(pan_)));
}

double NoteGain::factor_at(std::size_t channel, Seconds age) const {
  std::size_t changes_begun = 0;
  return ramps_of(channel, age, changes_begun).value;
}

RampSum NoteGain::ramps_of(std::size_t channel, Seconds age, std::size_t& changes_begun) const {
  RampSum sum = ramps_at(age, changes_, changes_.levels, changes_begun, own_[channel],
                         [&](const LevelChange& level) { return share_of(channel, level); });
  if (takes_over()) sum.add_opening_ramp(take_over_steps_[channel], kUsualRamp, age);
  return sum;
}

// Inlining all that it calls makes a gain that keeps changing much cheaper.
[[gnu::flatten]] const GainLines& NoteGain::lines_from(Frame first, SampleRate rate) {
  GainLines& lines = latest_lines_;
  if (first < lines.frames.end) return lines;
  const Seconds age = rate.time_of(first) - start_;
  const double per_frame = 1.0 / rate.per_second();
  for (std::size_t channel = 0; channel < channels_; ++channel) {
    const RampSum sum = ramps_of(channel, age, changes_begun_);
    const Frame end = frame_from(rate.frames_in(start_ + sum.until) - kOnFrame);
    lines.frames = {first, std::max(end, first + 1)};
    lines.start[channel] = sum.value;
    lines.step[channel] = sum.slope * per_frame;
  }
  return lines;
}

// Ramps that end in the order in which they began stay between the values that were set.
bool NoteGain::turns_negative() const {
  return std::ranges::any_of(changes_.levels, [this](const LevelChange& level) {
    if (level.outlasted_by == 0) return false;
    const Seconds age = std::max(changes_.age_at(level.end()), Seconds(0));
    return std::min(factor_at(0, age), factor_at(channels_ - 1, age)) < -kFloor;
  });
}

}  // namespace adsr
