// The filter's step and its coefficients, for kernels that run one filter in each lane.
#if defined(ADSR_DSP_FILTER_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef ADSR_DSP_FILTER_LANES_INL_H
#undef ADSR_DSP_FILTER_LANES_INL_H
#else
#define ADSR_DSP_FILTER_LANES_INL_H
#endif

#include <array>

#include "adsr/dsp/filter.h"
#include "adsr/dsp/strips-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {

/// Vectors that are filtered side by side, since each step waits for the one before.
inline constexpr std::size_t kStreams = std::min<std::size_t>(2, kMostLanes / kLanes);

template <class Value>
using Streams = std::array<Value, kStreams>;

struct LaneState {
  Floats band, low;

  /// `excess` is the low state less the input, and `loss` is `feed + damping * cross`.
  HWY_INLINE void advance(Floats excess, Floats cross, Floats feed, Floats loss) {
    const Floats fed = hn::MulAdd(cross, band, low);
    band = hn::NegMulAdd(cross, excess, hn::NegMulAdd(loss, band, band));
    low = hn::NegMulAdd(feed, excess, fed);
  }

  /// The output is the mean of this before and after a step; a high-pass's is the input less that.
  template <FilterType Type>
  [[nodiscard]] HWY_INLINE Floats tap(Floats damping) const {
    if constexpr (Type == FilterType::lowpass) return low;
    if constexpr (Type == FilterType::bandpass) return hn::Mul(band, damping);
    return hn::MulAdd(band, damping, low);
  }
};

/// 2^x for x of -30 to 1, within 2e-7.
HWY_INLINE Floats power_of_two(Floats x) {
  const Floats rounder = splat(0x1.8p23F);  // Adding this leaves the whole part in the low bits.
  const Floats shifted = hn::Add(x, rounder);
  const Floats fraction = hn::Sub(x, hn::Sub(shifted, rounder));
  const Floats mantissa = polynomial(fraction, 1.00000007F, 0.69314697F, 0.24022120F, 0.05550713F,
                                     0.00967554F, 0.00132765F);
  return hn::BitCast(FloatTag(), hn::Add(hn::BitCast(BitsTag(), mantissa),
                                         hn::ShiftLeft<23>(hn::BitCast(BitsTag(), shifted))));
}

/// With g = tan(pi cutoff / rate) and d = (1 + g (g + damping)) / 2, these are g / d and g^2 / d.
/// Both are small at low cutoffs, where the usual 1 / d would lose the damping.
struct Coefficients {
  Floats cross, feed;
};

/// Fills `out` from `cutoff_at(i)` and `damping_at(i)`. It takes short loops, since a processor
/// overlaps few rounds of a long one. `cutoff_at(i)` may read `out[i]`.
template <class CutoffAt, class DampingAt>
HWY_INLINE void find_coefficients(std::size_t count, const FilterSettings& bounds,
                                  const CutoffAt& cutoff_at, const DampingAt& damping_at,
                                  Coefficients* out) {
  for (std::size_t i = 0; i < count; ++i) {
    out[i].cross = hn::Clamp(cutoff_at(i), splat(bounds.lowest), splat(bounds.highest));
  }
  for (std::size_t i = 0; i < count; ++i) out[i].cross = power_of_two(out[i].cross);
  // The [7/6] Padé approximant of tan, kept as a ratio so that one division serves for all.
  for (std::size_t i = 0; i < count; ++i) {
    const Floats angle = out[i].cross;
    const Floats square = hn::Mul(angle, angle);
    out[i].feed = hn::Mul(angle, polynomial(square, 135135.0F, -17325.0F, 378.0F, -1.0F));
    out[i].cross = polynomial(square, 135135.0F, -62370.0F, 3150.0F, -28.0F);
  }
  for (std::size_t i = 0; i < count; ++i) {
    const Floats over = out[i].feed;
    const Floats under = out[i].cross;
    const Floats damped = hn::MulAdd(under, damping_at(i), over);
    const Floats scale =
        hn::Div(hn::Add(over, over), hn::MulAdd(over, damped, hn::Mul(under, under)));
    out[i].cross = hn::Mul(under, scale);
    out[i].feed = hn::Mul(over, scale);
  }
}

/// A Sweep in each lane.
struct LaneSweep {
  Floats start, slope, exponent;
  bool is_curved;

  /// Within 1e-7 of its rise, while `exponent * frames` is within 0.75 of 0, as in a slow sweep.
  [[nodiscard]] HWY_INLINE Floats at(Floats frames) const {
    if (!is_curved) return hn::MulAdd(frames, slope, start);
    const Floats factor =
        polynomial(hn::Mul(frames, exponent), 1.0F, 1.0F / 2, 1.0F / 6, 1.0F / 24, 1.0F / 120,
                   1.0F / 720, 1.0F / 5040, 1.0F / 40320, 1.0F / 362880);
    return hn::MulAdd(hn::Mul(frames, factor), slope, start);
  }
};

/// Steps along the parabola through the values at the start, middle and end of a span, in chords of
/// kQuadSteps.
struct Parabola {
  Floats value, slope, bend;

  HWY_INLINE void fit(Floats start, Floats middle, Floats end, float length) {
    const float per_half = 2 / length;
    const Floats rise = hn::Sub(middle, start);
    const Floats second = hn::Mul(hn::Sub(hn::Sub(end, middle), rise), splat(per_half * per_half));
    // Chords lie to one side of the curve, by this much on average, which a resonance would show.
    value = hn::NegMulAdd(second, splat((kQuadSteps * kQuadSteps - 1) / 12.0F), start);
    slope =
        hn::MulAdd(second, splat((kQuadSteps - length / 2) / 2), hn::Mul(rise, splat(per_half)));
    bend = hn::Mul(second, splat(kQuadSteps));
  }

  /// `place` is that of the step in its quad.
  HWY_INLINE Floats next(std::size_t place) {
    const Floats current = value;
    value = hn::Add(value, slope);
    if (place + 1 == kQuadSteps) slope = hn::Add(slope, bend);
    return current;
  }
};

struct Parabolas {
  Parabola cross, feed;

  HWY_INLINE void fit(const Coefficients* three_knots, float length) {
    cross.fit(three_knots[0].cross, three_knots[1].cross, three_knots[2].cross, length);
    feed.fit(three_knots[0].feed, three_knots[1].feed, three_knots[2].feed, length);
  }

  HWY_INLINE Coefficients next(std::size_t place) { return {cross.next(place), feed.next(place)}; }
};

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
