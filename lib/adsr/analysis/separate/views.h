// Where a tone's harmonics disagree about its envelope, each view below is one way to weigh them.
// All are powers at the harmonics' instants, in any unit.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/separate/harmonics.h"

namespace adsr::separate {

struct View {
  std::vector<double> powers;
  double uncertainty;  ///< How far its level may be from the envelope, as a share of the peak.
};

/// Each harmonic counts alike. Chorus and pulse-width modulation move each one differently, and so
/// leave this mean alone.
View even_view(const Harmonics& harmonics);

/// From the lowest harmonics, carried on to 0 Hz, where a low-pass filter has no effect.
View lowest_view(const Harmonics& harmonics);

/// The largest distance between two levels of the same mean size, as a share of the peak. What
/// lasts under 40 ms counts less, since a fit averages over it.
double gap_between(std::span<const double> powers, std::span<const double> other,
                   std::span<const double> times);

/// Whether the low harmonics keep their shares of the power, to what noise allows.
bool keeps_its_timbre(const Harmonics& harmonics);

/// Whether the harmonics scatter far more as the tone dies away than before, as a room makes them.
bool has_reverb(const Harmonics& harmonics);

}  // namespace adsr::separate
