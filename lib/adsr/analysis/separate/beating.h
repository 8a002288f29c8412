#pragma once

#include <optional>

#include "adsr/analysis/measure/modulation.h"
#include "adsr/analysis/separate/harmonics.h"

namespace adsr::separate {

struct Beating {
  measure::Factor factor;  ///< Its mean over all time is 1.
  double rate;             ///< Of the two strongest voices, at the fundamental.
  double uncertainty;      ///< Of the level without it, as a share of the peak.
};

/// Takes the tone's lowest `count` harmonics for a few steady voices under one envelope. None if
/// they are not, or beat too slowly to tell the beat from the envelope.
std::optional<Beating> find_beating(const Tone& tone, const Harmonics& harmonics,
                                    std::size_t count);

/// Whether the lowest harmonic keeps one frequency.
bool keeps_its_pitch(const Tone& tone, const Harmonics& harmonics);

}  // namespace adsr::separate
