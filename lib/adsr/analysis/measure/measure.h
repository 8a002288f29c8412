#pragma once

#include <span>

#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/measured.h"

namespace adsr::measure {

/// The samples as they are, with their noise and their resolution. The signal must outlive the
/// result.
Measured measure_control(const Signal& signal);

/// The power of each note over its own periods. `starts` are the rising instants at about which
/// the notes begin. Throws InputError if the signal is too short for one point.
Measured measure_tones(const Follower& follower, double noise_floor,
                       std::span<const double> starts);

}  // namespace adsr::measure
