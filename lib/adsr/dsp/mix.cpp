#include "adsr/dsp/mix.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/mix.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {

void add_scaled_kernel(std::span<float> mix, std::span<const float> signal, Line gain, Line level) {
  const FloatTag tag;
  const auto add_all = [&](const auto& factor_at) HWY_ATTR {
    const auto add = [&](std::size_t i, Floats row, std::size_t column) HWY_ATTR {
      hn::StoreU(
          hn::MulAdd(hn::LoadU(tag, &signal[i]), factor_at(row, column), hn::LoadU(tag, &mix[i])),
          tag, &mix[i]);
    };
    std::size_t i = 0;
    Floats row = splat(0);
    for (; i + kRowFrames <= mix.size(); i += kRowFrames, row = hn::Add(row, splat(kRowFrames))) {
      HWY_UNROLL(4)
      for (std::size_t column = 0; column < kRowFrames; column += kLanes)
        add(i + column, row, column);
    }
    for (; i + kLanes <= mix.size(); i += kLanes, row = hn::Add(row, splat(kLanes))) add(i, row, 0);
    for (; i < mix.size(); ++i) mix[i] += signal[i] * (gain.at(i) * level.at(i));
  };
  // Unless both move, their product is one line.
  const Line product{gain.start * level.start, gain.start * level.step + gain.step * level.start};
  if (gain.step != 0 && level.step != 0) {
    add_all([=](Floats row, std::size_t column) HWY_ATTR {
      return hn::Mul(line_at(gain, row, column), line_at(level, row, column));
    });
  } else if (product.step != 0) {
    add_all([=](Floats row, std::size_t column) HWY_ATTR { return line_at(product, row, column); });
  } else {
    add_all([=](Floats, std::size_t) HWY_ATTR { return splat(product.start); });
  }
}

void multiply_kernel(std::span<float> signal, std::span<const float> factors) {
  for_each_vector(FloatTag(), signal.size(), [=](auto tag, std::size_t i) HWY_ATTR {
    hn::StoreU(hn::Mul(hn::LoadU(tag, &signal[i]), hn::LoadU(tag, &factors[i])), tag, &signal[i]);
  });
}

void scale_kernel(std::span<float> out, std::span<const float> signal, float gain, float limit) {
  for_each_vector(FloatTag(), signal.size(), [=](auto tag, std::size_t i) HWY_ATTR {
    const auto scaled = hn::Mul(hn::LoadU(tag, &signal[i]), hn::Set(tag, gain));
    hn::StoreU(hn::Clamp(scaled, hn::Set(tag, -limit), hn::Set(tag, limit)), tag, &out[i]);
  });
}

void interleave_kernel(std::span<float> frames, std::span<const float> left,
                       std::span<const float> right) {
  for_each_vector(FloatTag(), left.size(), [=](auto tag, std::size_t i) HWY_ATTR {
    hn::StoreInterleaved2(hn::LoadU(tag, &left[i]), hn::LoadU(tag, &right[i]), tag, &frames[2 * i]);
  });
}

float peak_of_kernel(std::span<const float> signal) {
  const FloatTag tag;
  Floats peaks = hn::Zero(tag);
  std::size_t i = 0;
  for (; i + kRowFrames <= signal.size(); i += kRowFrames) {
    const auto at = [&](std::size_t vector)
                        HWY_ATTR { return hn::Abs(hn::LoadU(tag, &signal[i + vector * kLanes])); };
    peaks = hn::Max(peaks, hn::Max(hn::Max(at(0), at(1)), hn::Max(at(2), at(3))));
  }
  float peak = hn::GetLane(hn::MaxOfLanes(tag, peaks));
  for (; i < signal.size(); ++i) peak = std::max(peak, std::abs(signal[i]));
  return peak;
}

void quantize_kernel(std::span<std::int32_t> out, std::span<const float> signal, int bits,
                     std::span<const float> dither) {
  const auto full_scale = static_cast<float>(1 << (bits - 1));
  for_each_vector(FloatTag(), signal.size(), [=](auto tag, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(tag)> int_tag;
    auto steps = hn::Mul(hn::LoadU(tag, &signal[i]), hn::Set(tag, full_scale));
    if (!dither.empty()) steps = hn::Add(steps, hn::LoadU(tag, &dither[i]));
    steps = hn::Clamp(steps, hn::Set(tag, -full_scale), hn::Set(tag, full_scale - 1));
    const auto rounded = hn::ConvertTo(int_tag, hn::Round(steps));
    hn::StoreU(hn::ShiftLeftSame(rounded, 32 - bits), int_tag, &out[i]);
  });
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(multiply_kernel);
HWY_EXPORT(scale_kernel);
HWY_EXPORT(interleave_kernel);
HWY_EXPORT(peak_of_kernel);
HWY_EXPORT(quantize_kernel);

void add_scaled(std::span<float> mix, std::span<const float> signal, Line gain, Line level) {
  HWY_DYNAMIC_DISPATCH(add_scaled_kernel)(mix, signal, gain, level);
}

void multiply(std::span<float> signal, std::span<const float> factors) {
  HWY_DYNAMIC_DISPATCH(multiply_kernel)(signal, factors);
}

void scale(std::span<float> out, std::span<const float> signal, float gain, float limit) {
  HWY_DYNAMIC_DISPATCH(scale_kernel)(out, signal, gain, limit);
}

void interleave(std::span<float> frames, std::span<const float> left,
                std::span<const float> right) {
  HWY_DYNAMIC_DISPATCH(interleave_kernel)(frames, left, right);
}

float peak_of(std::span<const float> signal) {
  return HWY_DYNAMIC_DISPATCH(peak_of_kernel)(signal);
}

void quantize(std::span<std::int32_t> out, std::span<const float> signal, int bits,
              std::span<const float> dither) {
  HWY_DYNAMIC_DISPATCH(quantize_kernel)(out, signal, bits, dither);
}

}  // namespace adsr::dsp
#endif
