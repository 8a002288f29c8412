#pragma once

#include <cstdint>

#include "adsr/dsp/block.h"

namespace adsr::dsp {

/// White noise, even over `-gain` to `gain`. A sample depends only on `key` and its position.
void fill_noise(Block& out, std::uint64_t key, std::uint64_t first_position, float gain);

}  // namespace adsr::dsp
