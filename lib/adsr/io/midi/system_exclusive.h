#pragma once

#include <string_view>
#include <vector>

#include "adsr/score/performance.h"

namespace adsr {

/// What bears on notes in a universal message, or in one of Roland's GS or Yamaha's XG. `data`
/// follows its first byte and its length. Channels are those of its own port.
std::vector<PlayerEvent> read_system_exclusive(std::string_view data);

}  // namespace adsr
