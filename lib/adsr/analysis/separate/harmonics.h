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

}  // namespace adsr::separate
