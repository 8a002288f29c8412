// Helpers for kernels. Highway includes this once for each target, hence the toggled guard.
#if defined(ADSR_DSP_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef ADSR_DSP_SIMD_INL_H
#undef ADSR_DSP_SIMD_INL_H
#else
#define ADSR_DSP_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>

#include "adsr/dsp/block.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kMostLanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
using BitsTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Bits = hn::Vec<BitsTag>;
inline constexpr std::size_t kLanes = hn::MaxLanes(FloatTag());

/// Hot loops take this many frames at a time, so that no vector waits for the one before.
inline constexpr std::size_t kRowFrames = 4 * kLanes;

HWY_INLINE Floats splat(float value) {
  return hn::Set(FloatTag(), value);
}

HWY_INLINE Bits splat_bits(std::uint32_t value) {
  return hn::Set(BitsTag(), value);
}

/// `first`, `first + step`, ..., wrapping.
HWY_INLINE Bits count_from(std::uint32_t first, std::uint32_t step) {
  return hn::Add(splat_bits(first), hn::Mul(hn::Iota(BitsTag(), 0), splat_bits(step)));
}

/// A line at each frame of the vector at `column`, in the row that begins at frame `row`.
HWY_INLINE Floats line_at(Line line, Floats row, std::size_t column) {
  const Floats frames = hn::Add(hn::Iota(FloatTag(), 0), splat(static_cast<float>(column)));
  return hn::Add(hn::MulAdd(row, splat(line.step), splat(line.start)),
                 hn::Mul(frames, splat(line.step)));
}

/// The bits as a signed number, -2^31 to 2^31.
HWY_INLINE Floats signed_value(Bits bits) {
  return hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), bits));
}

/// Coefficients from the constant term up.
template <class... Higher>
HWY_INLINE Floats polynomial([[maybe_unused]] Floats x, float lowest, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return splat(lowest);
  } else {
    return hn::MulAdd(polynomial(x, higher...), x, splat(lowest));
  }
}

/// Phases are fractions of a cycle in 32 bits, so that they wrap by themselves.
inline constexpr std::uint32_t kQuarterCycle = 1U << 30;
inline constexpr std::uint32_t kHalfCycle = 1U << 31;

/// The triangle wave, -1 to 1 and rising from 0.
HWY_INLINE Floats triangle_of(Bits phase) {
  const Floats from_peak = hn::Abs(signed_value(hn::Sub(phase, splat_bits(kQuarterCycle))));
  return hn::NegMulAdd(from_peak, splat(0x1p-30F), splat(1));
}

/// The sine, within 3e-7: a series for sin(x pi / 2), read at the triangle wave.
HWY_INLINE Floats sine_of(Bits phase) {
  const Floats x = triangle_of(phase);
  return hn::Mul(x, polynomial(hn::Mul(x, x), 1.57079629F, -0.64596336F, 0.07968848F, -0.004672228F,
                               0.00015082056F));
}

/// Calls `step(tag, index)` for whole vectors, then with a one-lane tag for what is left.
template <class Tag, class Step>
HWY_INLINE void for_each_vector(Tag tag, std::size_t count, const Step& step) {
  const std::size_t lanes = hn::Lanes(tag);
  std::size_t index = 0;
  for (; index + lanes <= count; index += lanes) step(tag, index);
  for (; index < count; ++index) step(hn::CappedTag<hn::TFromD<Tag>, 1>(), index);
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
