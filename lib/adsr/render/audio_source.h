#pragma once

#include <functional>
#include <span>
#include <vector>

#include "adsr/core/units.h"

namespace adsr {

/// Takes interleaved frames in order. Calls never overlap, but may come from any thread.
using AudioSink = std::function<void(std::span<const float>)>;

/// Audio of known length, which can be played into a sink any number of times with one result.
struct AudioSource {
  SampleRate rate;
  int channels = 1;
  Frame frames = 0;
  std::function<void(const AudioSink&)> play;
  Frame first = 0;  ///< Where an excerpt begins in the whole.
  /// Where each channel belongs, in the codes of libsndfile. Empty for mono, stereo, or if unknown.
  std::vector<int> speakers{};
};

}  // namespace adsr
