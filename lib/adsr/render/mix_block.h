#pragma once

#include <array>
#include <span>

#include "adsr/core/time.h"

namespace adsr {

/// One or two channels of at most dsp::kBlockFrames, which voices add to.
struct MixBlock {
  FrameRange frames;
  std::array<float*, 2> channels{};  ///< At `frames.begin`; the second may be null.

  [[nodiscard]] std::size_t channel_count() const { return channels[1] == nullptr ? 1 : 2; }

  [[nodiscard]] std::span<float> samples(std::size_t channel, FrameRange within) const {
    return {channels[channel] + (within.begin - frames.begin), within.size()};
  }

  /// Those of its frames that lie in `range`, which begins within it.
  [[nodiscard]] MixBlock part(FrameRange range) const {
    MixBlock result{frames.within(range)};
    for (std::size_t channel = 0; channel < channel_count(); ++channel)
      result.channels[channel] = samples(channel, result.frames).data();
    return result;
  }
};

}  // namespace adsr
