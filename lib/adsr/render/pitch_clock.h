#pragma once

#include <vector>

#include "adsr/core/precise.h"
#include "adsr/dsp/clock_piece.h"
#include "adsr/render/note_pitch.h"
#include "adsr/timeline/playback.h"

namespace adsr {

/// Time as an oscillator whose pitch moves feels it: the integral of the frequency ratio since the
/// note's start, in frames. It is cut into pieces that do not depend on the blocks that ask for it.
class PitchClock {
 public:
  /// `octaves` is the pitch change at a level of 1 of the envelope, which may be idle. `step` is
  /// the cycles per frame of the fastest oscillator at a ratio of 1.
  PitchClock(const Playback& envelope, double octaves, const NotePitch& pitch, double step,
             Seconds start, SampleRate rate);

  /// The pieces that cover `frames` and dsp::kSweepMargin on each side. Frames are asked for in
  /// order.
  [[nodiscard]] std::vector<dsp::ClockPiece> pieces_for(FrameRange frames);

  /// The clock at an instant that is at most a frame before those still to be asked for.
  [[nodiscard]] double at(Seconds time) const;

 private:
  /// A piece, and all that is needed to go on from it.
  struct Place {
    dsp::ClockPiece piece;
    double end = 0;          ///< In frames.
    Precise clock;           ///< At `end`. Millions of pieces add up to it.
    double next_length = 0;  ///< The frames that the next piece tries first.
    Stretch envelope;        ///< The one that the piece lies in.
    int pieces_in_frame = 0;
    std::size_t bends_begun = 0;
  };

  void advance(Place& place) const;

  Playback envelope_;
  double octaves_;
  NotePitch pitch_;
  double step_;
  SampleRate rate_;
  Place place_;
};

}  // namespace adsr
