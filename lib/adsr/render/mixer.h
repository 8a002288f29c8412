#pragma once

#include <vector>

#include "adsr/render/audio_source.h"
#include "adsr/render/plan.h"

namespace adsr {

/// Some frames and instruments of a mix.
struct MixPart {
  FrameRange frames{0, kLastFrame};
  std::vector<bool> is_muted{};  ///< For each instrument; or empty, for none.
};

/// Streams a part of the first `frames` of the plan's mix, on the available threads. The order of
/// every sum depends on the score alone, so the bytes do not depend on the threads. Each voice is
/// worked out by the same steps in any part, so its samples there are those of the whole.
void mix(const Plan& plan, int channels, Frame frames, const AudioSink& sink,
         const MixPart& part = {});

}  // namespace adsr
