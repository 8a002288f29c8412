// Tells a tone's envelope from what its oscillators, filter and effects do to the level.
#pragma once

#include <cstdint>
#include <vector>

#include "adsr/analysis/measure/modulation.h"
#include "adsr/analysis/separate/harmonics.h"

namespace adsr::separate {

struct Separation {
  enum class Basis : std::uint8_t {
    steady,    ///< The level is the envelope.
    wavering,  ///< So it seems, but a lone partial whose pitch wavers may be several that beat.
    voices,    ///< The beats were worked out.
    view,      ///< The harmonics disagree, and some were trusted over others.
  };

  Basis basis = Basis::steady;
  measure::Factor factor{};
  std::vector<Modulation> modulations{};
  double uncertainty = 0;  ///< Of the level that is left, as a share of the peak.

  [[nodiscard]] bool has(Modulation::Kind kind) const;
};

/// Whether its harmonics keep step with each other, which takes little work to tell.
bool is_steady(const Tone& tone);

Separation separate(const Tone& tone);

}  // namespace adsr::separate
