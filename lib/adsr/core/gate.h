#pragma once

#include "adsr/core/units.h"

namespace adsr {

/// A note-on at `start`, and a note-off `duration` later.
struct Gate {
  Seconds start{};
  Seconds duration{};
};

}  // namespace adsr
