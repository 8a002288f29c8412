#pragma once

#include <optional>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/signal.h"
#include "adsr/score/instrument.h"

namespace adsr::measure {

/// The time to average over for a period in frames, or for a noise: whole periods, 32 frames or
/// more.
double window_for(std::optional<double> period, double rate);

/// Whether silence may be assumed before the first sample.
bool starts_in_silence(const Signal& signal, double window);

/// The RMS amplitude of all channels from `begin` to `end`, at one point or more. A triangle that
/// spans two windows has a double zero at each harmonic, so it leaves no ripple even on a ramp, and
/// it has no lag.
Trace follow_amplitude(const Signal& signal, double begin, double end, double window,
                       bool keeps_mean = false);

/// Whether the samples about this one leap between two levels as far above 0 as below it. The mean
/// of such a pulse is a part of the wave, and changes as its edges fall on other frames, so its
/// level is steady only if the mean is kept.
bool is_sharp_pulse(const Signal& signal, std::size_t middle, double window);

/// What an envelope was put on.
struct Carrier {
  std::optional<double> hertz{};  ///< None for a noise or a control signal.
  std::optional<Wave> wave{};     ///< None if it is like none of ours.
  double crest = 1;               ///< Its peak in the loudest channel, over the level of its trace.
  double whiteness = 0;  ///< Of a noise: 1 if it is white, and near 0 if its samples are smooth.
};

/// Looks at the loud part of `trace`, which followed a tone of `period` frames.
Carrier describe_carrier(const Signal& signal, const Trace& trace, std::optional<double> period);

/// The level of the loudest channel over that of all, while `trace` is loud.
double share_of_loudest(const Signal& signal, const Trace& trace);

}  // namespace adsr::measure
