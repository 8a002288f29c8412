#include "adsr/dsp/ramp.h"

#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/ramp.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {
namespace {

using DoubleTag = hn::CappedTag<double, kMostLanes / 2>;
using Doubles = hn::Vec<DoubleTag>;
constexpr std::size_t kDoubleLanes = hn::MaxLanes(DoubleTag());

// Yields a ramp of degree 1 a vector at a time. It steps expm1 rather than exp, which keeps its
// digits when the curve is nearly straight, and keeps two vectors in flight to hide the latency of
// a step.
class RampReader {
 public:
  HWY_INLINE RampReader(const Ramp& ramp, std::size_t count)
      : start_(hn::Set(DoubleTag(), ramp.start)), scale_(hn::Set(DoubleTag(), ramp.scale)) {
    constexpr std::size_t kStride = 2 * kDoubleLanes;
    const DoubleTag tag;
    if (ramp.exponent == 0 || count == 1) {
      now_ = hn::Iota(tag, 0);
      then_ = hn::Iota(tag, kDoubleLanes);
      offset_ = hn::Set(tag, kStride);
      ratio_ = hn::Set(tag, 1);
      return;
    }
    const double step = std::expm1(ramp.exponent);
    std::array<double, kStride + 1> grown{};
    for (std::size_t i = 0; i < kStride; ++i) grown[i + 1] = grown[i] * (1 + step) + step;
    now_ = hn::LoadU(tag, grown.data());
    then_ = hn::LoadU(tag, grown.data() + kDoubleLanes);
    offset_ = hn::Set(tag, grown[kStride]);
    ratio_ = hn::Set(tag, 1 + grown[kStride]);
  }

  HWY_INLINE Doubles next() {
    const Doubles grown = now_;
    now_ = then_;
    then_ = hn::MulAdd(grown, ratio_, offset_);
    return hn::Max(hn::MulAdd(grown, scale_, start_), hn::Zero(DoubleTag()));
  }

 private:
  Doubles start_, scale_, now_, then_, ratio_, offset_;
};

// The same for a ramp of any degree, which is slower.
class AnyRampReader {
 public:
  HWY_INLINE AnyRampReader(const Ramp& ramp, std::size_t count)
      : base_(ramp.degree == 1 ? ramp : Ramp{1, ramp.exponent}, count), ramp_(ramp) {}

  HWY_INLINE Doubles next() {
    const DoubleTag tag;
    const Doubles base = base_.next();
    if (ramp_.degree == 1) return base;
    Doubles product = base;
    for (int i = 1; i < ramp_.degree; ++i) product = hn::Mul(product, base);
    const Doubles gained = hn::Sub(product, hn::Set(tag, 1));
    return hn::Max(hn::MulAdd(gained, hn::Set(tag, ramp_.scale), hn::Set(tag, ramp_.start)),
                   hn::Zero(tag));
  }

 private:
  RampReader base_;
  Ramp ramp_;
};

HWY_INLINE Doubles raise(Doubles level, double power) {
  const DoubleTag tag;
  if (power == 1) return level;
  if (power == 2) return hn::Mul(level, level);
  const Doubles positive = hn::Max(level, hn::Set(tag, 1e-60));
  return hn::Exp(tag, hn::Mul(hn::Log(tag, positive), hn::Set(tag, power)));
}

// Calls `use(levels, index)` for enough vectors to cover `count`.
template <class Use>
HWY_INLINE void for_each_level(const Levels& levels, std::size_t count, const Use& use) {
  const Doubles peak = hn::Set(DoubleTag(), levels.peak);
  if (!levels.factor && levels.power == 1 && levels.ramp.degree == 1) {
    RampReader ramp(levels.ramp, count);
    for (std::size_t i = 0; i < count; i += kDoubleLanes) use(hn::Mul(ramp.next(), peak), i);
    return;
  }
  AnyRampReader ramp(levels.ramp, count);
  AnyRampReader factor(levels.factor.value_or(Ramp{.start = 1}), count);
  for (std::size_t i = 0; i < count; i += kDoubleLanes) {
    use(hn::Mul(raise(hn::Mul(ramp.next(), factor.next()), levels.power), peak), i);
  }
}

template <class Tag, class Value>
HWY_INLINE void store_clipped(hn::Vec<Tag> vector, Tag tag, std::span<Value> out, std::size_t at) {
  if (HWY_LIKELY(at + kDoubleLanes <= out.size())) {
    hn::StoreU(vector, tag, out.data() + at);
    return;
  }
  std::array<Value, kDoubleLanes> last{};
  hn::StoreU(vector, tag, last.data());
  for (std::size_t i = at; i < out.size(); ++i) out[i] = last[i - at];
}

}  // namespace

void fill_levels_kernel(std::span<float> out, const Levels& levels) {
  for_each_level(levels, out.size(), [out](Doubles level, std::size_t i) HWY_ATTR {
    const hn::Rebind<float, DoubleTag> narrow;
    store_clipped(hn::DemoteTo(narrow, level), narrow, out, i);
  });
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(fill_levels_kernel);

void fill_levels(std::span<float> out, const Levels& levels) noexcept {
  HWY_DYNAMIC_DISPATCH(fill_levels_kernel)(out, levels);
}

}  // namespace adsr::dsp
#endif
