#include "adsr/dsp/noise.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/noise.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {

// A multiply-and-shift hash of the position. Half of the key enters between the rounds, so that
// two keys give unrelated noise rather than one sequence at two offsets.
void fill_noise_kernel(Block& out, std::uint64_t key, std::uint64_t first_position, float gain) {
  for (std::size_t i = 0; i < out.size(); i += kLanes) {
    Bits bits = count_from(static_cast<std::uint32_t>(key + first_position + i), 1);
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<16>(bits)), splat_bits(0x7feb352d));
    bits = hn::Add(bits, splat_bits(static_cast<std::uint32_t>(key >> 32)));
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<15>(bits)), splat_bits(0x846ca68b));
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<16>(bits)), splat_bits(0x9e3779b1));
    hn::Store(hn::Mul(signed_value(bits), splat(gain * 0x1p-31F)), FloatTag(), out.data() + i);
  }
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(fill_noise_kernel);

void fill_noise(Block& out, std::uint64_t key, std::uint64_t first_position, float gain) {
  HWY_DYNAMIC_DISPATCH(fill_noise_kernel)(out, key, first_position, gain);
}

}  // namespace adsr::dsp
#endif
