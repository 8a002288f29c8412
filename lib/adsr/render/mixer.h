#pragma once

#include "adsr/render/audio_source.h"
#include "adsr/render/plan.h"

namespace adsr {

/// Streams the first `frames` of the plan's mix, on the available threads. The order of every sum
/// depends on the score alone, so the bytes do not depend on the threads.
void mix(const Plan& plan, int channels, Frame frames, const AudioSink& sink);

}  // namespace adsr
