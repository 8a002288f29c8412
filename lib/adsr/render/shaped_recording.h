#pragma once

#include <functional>
#include <span>

#include "adsr/render/audio_source.h"
#include "adsr/score/score.h"

namespace adsr {

/// Audio that is asked for, where an AudioSource delivers its own.
struct Recording {
  SampleRate rate;
  int channels = 1;
  Frame frames = 0;
  std::function<void()> rewind;
  std::function<void(std::span<float>)> read;  ///< The next interleaved frames.
};

/// The recording multiplied by the score's envelope, with the recording's length, rate and
/// channels.
AudioSource shape_recording(const Recording& recording, Score score);

}  // namespace adsr
