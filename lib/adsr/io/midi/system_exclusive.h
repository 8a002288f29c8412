#pragma once

#include <optional>
#include <string_view>

#include "adsr/score/performance.h"

namespace adsr {

/// The reset, master tuning or choice of a drum channel in a message of General MIDI, Roland's GS
/// or Yamaha's XG. `data` follows its first byte and its length. The channel is one of its own
/// port.
std::optional<PlayerEvent> read_system_exclusive(std::string_view data);

}  // namespace adsr
