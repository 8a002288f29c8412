#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "adsr/render/note_pitch.h"
#include "adsr/timeline/playback.h"

namespace adsr {

/// Time as an oscillator whose pitch moves feels it: the integral of the frequency
/// ratio since the note's start, in frames. Blocks are asked for in order.
class PitchClock {
 public:
  /// `octaves` is the pitch change at a level of 1 of the envelope, which may be idle.
  PitchClock(const Playback& envelope, double octaves, const NotePitch& pitch, Seconds start,
             SampleRate rate);

  /// The clock at the first frame that has not been advanced over.
  [[nodiscard]] double now() const { return now_; }

  /// The clock at an instant within a frame of that frame.
  [[nodiscard]] double at(Seconds time) const;

  /// If the ratio is constant over the next `count` frames and their margins, advances over them
  /// and returns it.
  std::optional<double> advance_steadily(std::size_t count);

  /// Advances over the frames of `window` that lie between its margins of dsp::kSweepMargin, and
  /// fills it with their clock values less now().
  void advance(std::span<double> window);

 private:
  /// The pitch for as long as the envelope and the note's own movement each have one formula.
  struct Formula {
    Stretch envelope;
    NotePitch::Formula note;

    [[nodiscard]] Seconds end() const { return std::min(envelope.end, note.end); }
  };

  [[nodiscard]] Formula formula_at(Seconds time) const;
  [[nodiscard]] double integrate(double from, double to) const;
  void fill_steps(std::span<double> steps, Frame first) const;

  Playback envelope_;
  double octaves_;
  NotePitch pitch_;
  Seconds start_;
  SampleRate rate_;
  Frame next_frame_;
  double now_;
};

}  // namespace adsr
