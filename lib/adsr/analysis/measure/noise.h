// All estimates of a signal's noise. A fit weighs its points by the likeliest noise. A check allows
// only for the least, which is there all the time, since overrated noise would excuse faults.
#pragma once

#include <span>

#include "adsr/analysis/measure/amplitude.h"

namespace adsr::measure {

/// Keeps the weights of a fit finite where a trace is 0 throughout.
inline constexpr double kLeastBias = 1e-50;

/// The deviation of a white noise whose averages waver as much as this control signal's do; or 0.
double least_control_noise(std::span<const float> samples);

/// A deviation that includes the steps of a coarse converter. `low` and `high` are the extremes.
double likeliest_control_noise(std::span<const float> samples, float low, float high);

/// The step to which the samples were rounded, or 0 if they show none. `range` is that of their
/// values.
double rounding_step(std::span<const float> samples, double range);

/// The power of all channels in some frames, about their means.
double power_in(const Signal& signal, std::size_t first, std::size_t count);

/// The power of the noise under a tone, in all its channels. What has a pitch is not counted,
/// however quiet and steady.
double least_floor(const Signal& signal, const Trace& overview, bool is_pitched);

/// The power of a steady, low level at the start of the trace, or else at its end. Hum counts.
double likeliest_floor(const Trace& overview);

/// Of a tone's trace, but for its floor. `rate` is that of the signal's frames.
Noise tone_noise(const Trace& trace, const Carrier& carrier, double rate);

}  // namespace adsr::measure
