#include "adsr/dsp/bounds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/bounds.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {

bool all_between_kernel(std::span<const float> values, double rest, double gain, Bound low,
                        Bound high) {
  std::size_t inside = 0;
  for_each_vector(hn::ScalableTag<double>(), values.size(), [&](auto tag, std::size_t i) HWY_ATTR {
    const auto at = [&](const Bound& bound) HWY_ATTR {
      return hn::MulAdd(hn::LoadU(tag, bound.shape + i), hn::Set(tag, bound.scale),
                        hn::Set(tag, bound.start));
    };
    const auto value =
        hn::PromoteTo(tag, hn::LoadU(hn::Rebind<float, decltype(tag)>(), &values[i]));
    const auto level = hn::Mul(hn::Sub(value, hn::Set(tag, rest)), hn::Set(tag, gain));
    inside += hn::CountTrue(tag, hn::And(hn::Ge(level, at(low)), hn::Le(level, at(high))));
  });
  return inside == values.size();
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(all_between_kernel);

bool all_between(std::span<const float> values, double rest, double gain, Bound low, Bound high) {
  return HWY_DYNAMIC_DISPATCH(all_between_kernel)(values, rest, gain, low, high);
}

}  // namespace adsr::dsp
#endif
