#pragma once

#include <vector>

#include "adsr/score/performance.h"

namespace adsr {

/// Gives each channel its own copy of what reaches it from elsewhere: the messages for a whole
/// port, and those of the manager channel of an MPE zone. Only key_tuning stays one event for its
/// port. Throws InputError if the copies pass the limit on events.
std::vector<PlayerEvent> route_to_channels(std::vector<PlayerEvent> events);

}  // namespace adsr
