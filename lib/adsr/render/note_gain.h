#pragma once

#include <array>

#include "adsr/dsp/block.h"
#include "adsr/render/ramp_sum.h"
#include "adsr/score/score.h"

namespace adsr {

/// A factor for each channel that is one straight line over some frames.
struct GainLines {
  FrameRange frames;
  std::array<double, 2> start{};
  std::array<double, 2> step{};

  [[nodiscard]] bool is_flat() const { return step[0] == 0 && step[1] == 0; }

  [[nodiscard]] bool is_silent() const { return is_flat() && start[0] == 0 && start[1] == 0; }

  [[nodiscard]] double at(Frame frame, std::size_t channel) const {
    return start[channel] + step[channel] * static_cast<double>(frame - frames.begin);
  }

  /// For the kernels, from one of its frames on.
  [[nodiscard]] dsp::Line line_from(Frame first, std::size_t channel) const {
    return {static_cast<float>(at(first, channel)), static_cast<float>(step[channel])};
  }
};

/// What a note's gain, velocity and pan give each channel, as they change.
class NoteGain {
 public:
  NoteGain(const Score& score, std::size_t note, Seconds start, const NoteChanges& changes,
           int channels);

  /// A constant, on one channel.
  explicit NoteGain(double gain) : own_{gain, 0} {}

  /// Makes it ramp from where an earlier note of its voice has come to.
  void take_over_from(const NoteGain& earlier);

  /// With frames that hold `first`, and may begin before it. Frames are asked for in order.
  [[nodiscard]] const GainLines& lines_from(Frame first, SampleRate rate);

  /// One channel's factor at an age of the note.
  [[nodiscard]] double factor_at(std::size_t channel, Seconds age) const;

  /// Whether ramps that overlap take a channel's factor below 0, which turns the sound over.
  [[nodiscard]] bool turns_negative() const;

 private:
  [[nodiscard]] bool takes_over() const { return take_over_steps_ != std::array{0.0, 0.0}; }
  [[nodiscard]] double share_of(std::size_t channel, const LevelChange& level) const;
  [[nodiscard]] RampSum ramps_of(std::size_t channel, Seconds age,
                                 std::size_t& changes_begun) const;

  Seconds start_{0};
  NoteChanges changes_{};
  double factor_ = 1;  // The instrument's gain, times the velocity.
  double gain_ = 1;
  double pan_ = 0;
  std::size_t channels_ = 1;
  std::array<double, 2> pan_shares_{1, 1};  // What `pan_` gives each channel.
  std::array<double, 2> own_{};
  std::array<double, 2> take_over_steps_{};  // From the earlier note's values to its first.
  GainLines latest_lines_;
  std::size_t changes_begun_ = 0;  // When those lines begin.
};

/// The note's pan at its start, -1 to 1.
double pan_of(const Score& score, std::size_t note);

}  // namespace adsr
