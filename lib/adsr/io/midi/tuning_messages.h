#pragma once

#include <string_view>
#include <vector>

#include "adsr/score/performance.h"

namespace adsr {

/// A message of the MIDI Tuning Standard, from the byte that gives its kind on. All bytes are under
/// 128. What is cut off is left out.
std::vector<PlayerEvent> read_tuning_message(std::string_view data, bool is_real_time);

}  // namespace adsr
