#pragma once

#include <cstdint>
#include <span>

#include "adsr/dsp/block.h"

namespace adsr::dsp {

/// `mix += signal * gain * level`. The spans here and below are of one length, unless said
/// otherwise.
void add_scaled(std::span<float> mix, std::span<const float> signal, Line gain, Line level = {});

/// `signal *= factors`.
void multiply(std::span<float> signal, std::span<const float> factors);

/// `out = signal * gain`, kept within `-limit` to `limit`.
void scale(std::span<float> out, std::span<const float> signal, float gain, float limit);

/// Fills `frames`, twice as long as a channel, with left and right in turn.
void interleave(std::span<float> frames, std::span<const float> left, std::span<const float> right);

/// The largest absolute value.
float peak_of(std::span<const float> signal);

/// Rounds to the nearest of `2 ^ bits` steps over -1 to 1, saturating, and leaves the result in the
/// top bits of `out`. `dither` is empty, or holds what to add first, in steps.
void quantize(std::span<std::int32_t> out, std::span<const float> signal, int bits,
              std::span<const float> dither);

}  // namespace adsr::dsp
