// How well a signal's level is known. Noise that is overrated would excuse faults, so each of these
// counts only what is there all the time.
#pragma once

#include <span>

#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/measured.h"

namespace adsr::measure {

/// Keeps the weights of a fit finite where a trace is 0 throughout.
inline constexpr double kLeastBias = 1e-50;

/// The deviation of a white noise whose averages waver as much as this control signal's do; or 0.
double control_noise(std::span<const float> samples);

/// The step to which the samples were rounded, or 0 if they show none.
double rounding_step(std::span<const float> samples, double range);

/// The power of all channels in some frames, about their means.
double power_in(const Signal& signal, std::size_t first, std::size_t count);

/// The power of the noise under a tone, in all its channels. What has a pitch is not noise, however
/// quiet and steady.
double noise_floor(const Follower& follower);

/// Of a tone's trace, but for its floor. `rate` is that of the signal's frames.
Noise tone_noise(const Trace& trace, const Carrier& carrier, double rate);

}  // namespace adsr::measure
