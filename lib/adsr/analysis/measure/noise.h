// How well a signal's level is known. Noise that is overrated would excuse faults, so each of these
// counts only what is there all the time.
#pragma once

#include <span>

#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/measured.h"

namespace adsr::measure {

/// The deviation of a white noise whose averages waver as much as this control signal's do; or 0.
double control_noise(std::span<const float> samples);

/// The step to which the samples were rounded, or 0 if they show none.
double rounding_step(std::span<const float> samples);

/// The power of all channels in some frames, about their means.
double power_in(const Signal& signal, std::size_t first, std::size_t count);

/// The power of the noise under a tone, in all its channels. What has a pitch is not noise, however
/// quiet and steady.
double noise_floor(const Follower& follower);

/// Of the power of an excerpt's trace, from the floor, and from the carrier if that is a noise.
Noise tone_noise(const Excerpt& excerpt, double floor, double rate);

}  // namespace adsr::measure
