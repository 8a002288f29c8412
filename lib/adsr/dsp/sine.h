#pragma once

#include <span>

#include "adsr/dsp/block.h"
#include "adsr/dsp/phase.h"

namespace adsr::dsp {

/// `mix += sin(2 pi phase) * gain`, within 1e-6, for at most kBlockFrames.
void add_sine(std::span<float> mix, Phase phase, Line gain);

}  // namespace adsr::dsp
