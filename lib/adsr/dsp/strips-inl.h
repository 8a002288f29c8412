// Cuts frames into strips of equal length, and puts one strip in each lane of a vector.
#if defined(ADSR_DSP_STRIPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef ADSR_DSP_STRIPS_INL_H
#undef ADSR_DSP_STRIPS_INL_H
#else
#define ADSR_DSP_STRIPS_INL_H
#endif

#include <algorithm>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {

/// Steps that are moved at once. Shuffles within 128 bits are the cheap ones on every target.
inline constexpr std::size_t kQuadSteps = std::min<std::size_t>(4, kLanes);

#if HWY_TARGET == HWY_SCALAR

template <class Take>
HWY_INLINE void load_strips(const float* frames, std::size_t /*length*/, const Take& take) {
  take(0, hn::Load(FloatTag(), frames));
}

template <class Make>
HWY_INLINE void store_strips(float* frames, std::size_t /*length*/, const Make& make) {
  hn::Store(make(0), FloatTag(), frames);
}

HWY_INLINE void add_lane_sums(float* frames, const Floats* steps) {
  *frames += hn::GetLane(*steps);
}

#else

// Four frames from every fourth strip.
template <class Tag>
HWY_INLINE hn::Vec<Tag> load_fours(Tag tag, const float* frames, std::size_t length) {
  if constexpr (hn::MaxLanes(Tag()) == kQuadSteps) {
    return hn::Load(tag, frames);
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, load_fours(half, frames + hn::MaxLanes(half) * length, length),
                       load_fours(half, frames, length));
  }
}

template <class Tag>
HWY_INLINE void store_fours(hn::Vec<Tag> fours, Tag tag, float* frames, std::size_t length) {
  if constexpr (hn::MaxLanes(Tag()) == kQuadSteps) {
    hn::Store(fours, tag, frames);
  } else {
    const hn::Half<Tag> half;
    store_fours(hn::LowerHalf(half, fours), half, frames, length);
    store_fours(hn::UpperHalf(half, fours), half, frames + hn::MaxLanes(half) * length, length);
  }
}

// Within each 128 bits. Callbacks stand in for arrays of vectors, which GCC copies through memory.
template <class RowAt, class TakeColumn>
HWY_INLINE void transpose(const RowAt& row_at, const TakeColumn& take_column) {
  const FloatTag tag;
  const hn::Repartition<std::uint64_t, FloatTag> pairs;
  const Floats row0 = row_at(0);
  const Floats row1 = row_at(1);
  const Floats row2 = row_at(2);
  const Floats row3 = row_at(3);
  const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(tag, row0, row1));
  const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(tag, row2, row3));
  const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(tag, row0, row1));
  const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(tag, row2, row3));
  take_column(0, hn::BitCast(tag, hn::InterleaveLower(pairs, low01, low23)));
  take_column(1, hn::BitCast(tag, hn::InterleaveUpper(pairs, low01, low23)));
  take_column(2, hn::BitCast(tag, hn::InterleaveLower(pairs, high01, high23)));
  take_column(3, hn::BitCast(tag, hn::InterleaveUpper(pairs, high01, high23)));
}

/// Calls `take(step, vector)` for each step of a quad. Lane `l` is `frames[l * length + step]`.
/// `frames` and `length` are aligned to four frames.
template <class Take>
HWY_INLINE void load_strips(const float* frames, std::size_t length, const Take& take) {
  transpose([=](std::size_t row)
                HWY_ATTR { return load_fours(FloatTag(), frames + row * length, length); },
            take);
}

/// The reverse, from `make(step)`, which is called in order.
template <class Make>
HWY_INLINE void store_strips(float* frames, std::size_t length, const Make& make) {
  transpose(make, [=](std::size_t row, Floats fours)
                      HWY_ATTR { store_fours(fours, FloatTag(), frames + row * length, length); });
}

template <class Tag>
HWY_INLINE void add_fours(hn::Vec<Tag> fours, Tag tag, float* frames) {
  if constexpr (hn::MaxLanes(Tag()) == kQuadSteps) {
    hn::StoreU(hn::Add(hn::LoadU(tag, frames), fours), tag, frames);
  } else {
    const hn::Half<Tag> half;
    add_fours(hn::Add(hn::LowerHalf(half, fours), hn::UpperHalf(half, fours)), half, frames);
  }
}

/// Adds the sum of the lanes of each step of a quad to its frame.
HWY_INLINE void add_lane_sums(float* frames, const Floats* steps) {
  const FloatTag tag;
  const hn::Repartition<std::uint64_t, FloatTag> pairs;
  const auto folded = [&](std::size_t first) HWY_ATTR {
    return hn::BitCast(pairs, hn::Add(hn::InterleaveLower(tag, steps[first], steps[first + 1]),
                                      hn::InterleaveUpper(tag, steps[first], steps[first + 1])));
  };
  const auto early = folded(0);
  const auto late = folded(2);
  add_fours(hn::Add(hn::BitCast(tag, hn::InterleaveLower(pairs, early, late)),
                    hn::BitCast(tag, hn::InterleaveUpper(pairs, early, late))),
            tag, frames);
}

#endif

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
