#pragma once

#include <span>
#include <vector>

#include "adsr/score/performance.h"

namespace adsr {

/// Marks each note-on and note-off that has no partner on its key in its own track. They are paired
/// like brackets, so a doubled note-on is the one that is marked, and not the last on its key.
std::vector<bool> find_unpaired(std::span<const PlayerEvent> events);

}  // namespace adsr
