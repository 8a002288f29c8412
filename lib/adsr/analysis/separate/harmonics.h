// How a tone's power is shared among its harmonics, over time.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/signal.h"

namespace adsr::separate {

/// One pitch of a signal.
struct Tone {
  const Signal& signal;
  const measure::Trace& trace;
  double hertz;
};

/// The instants, a window apart, at which the tone stands out of the noise and its level has no
/// sharp corner, which would spill one harmonic into the next. At most `most`, evenly picked.
std::vector<double> calm_instants(const Tone& tone, double least_share, std::size_t most);

/// Powers are of all channels, less the noise, under a Hann window four of the trace's long.
struct Harmonics {
  struct Partial {
    int number;
    std::vector<double> powers;  ///< Of all that is nearer to it than to its neighbours.
    double mean;
  };

  std::vector<double> times;
  std::vector<double> totals;
  std::vector<double> balances;   ///< The first channel's share of the total.
  std::vector<Partial> partials;  ///< From the lowest up, without those that the tone lacks.
  double noise = 0;               ///< The power of the noise about one harmonic.
};

/// With the harmonics that the tone has, or else with those of `wanted`.
Harmonics measure_harmonics(const Tone& tone, std::vector<double> instants,
                            std::span<const Harmonics::Partial> wanted = {});

// Where a tone's harmonics disagree about its envelope, each view below is one way to weigh them.
// All are powers at the harmonics' instants, in any unit.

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
