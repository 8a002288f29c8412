#include "adsr/dsp/sine.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/sine.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {
namespace {

constexpr std::size_t kRowFrames = 4 * kLanes;

// The sines and cosines of evenly spaced angles.
template <std::size_t Size>
struct Angles {
  alignas(64) std::array<float, Size> sines;
  alignas(64) std::array<float, Size> cosines;

  // NOLINTNEXTLINE(*-member-init): only the first `count` are read.
  HWY_INLINE Angles(Phase phase, std::size_t count) {
    const std::uint32_t step = phase_bits(phase.step);
    const std::uint32_t vector_step = phase_bits(phase.step * kLanes);
    Bits angle = count_from(phase_bits(phase.start), step);
    for (std::size_t i = 0; i < count; i += kLanes) {
      hn::Store(sine_of(angle), FloatTag(), &sines[i]);
      hn::Store(sine_of(hn::Add(angle, splat_bits(kQuarterCycle))), FloatTag(), &cosines[i]);
      angle = hn::Add(angle, splat_bits(vector_step));
    }
  }
};

}  // namespace

// The block is read as a table, a frame's angle being its row's plus its column's. Then
// sin(row + column) takes two multiplications, and nothing accumulates.
void add_sine_kernel(std::span<float> mix, Phase phase, Line gain) {
  const FloatTag tag;
  const Angles<kRowFrames> columns({0, phase.step}, kRowFrames);
  const Angles<kBlockFrames / kRowFrames> rows({phase.start, phase.step * kRowFrames},
                                               (mix.size() + kRowFrames - 1) / kRowFrames);
  std::size_t row = 0;
  for (; (row + 1) * kRowFrames <= mix.size(); ++row) {
    float* const out = &mix[row * kRowFrames];
    const Floats row_sine = splat(rows.sines[row]);
    const Floats row_cosine = splat(rows.cosines[row]);
    const Floats row_gain = splat(gain.start + gain.step * static_cast<float>(row * kRowFrames));
    HWY_UNROLL(4)
    for (std::size_t i = 0; i < kRowFrames; i += kLanes) {
      const Floats sine = hn::MulAdd(row_sine, hn::Load(tag, &columns.cosines[i]),
                                     hn::Mul(row_cosine, hn::Load(tag, &columns.sines[i])));
      const Floats column = hn::Add(hn::Iota(tag, 0), splat(static_cast<float>(i)));
      const Floats factor = hn::MulAdd(column, splat(gain.step), row_gain);
      hn::StoreU(hn::MulAdd(sine, factor, hn::LoadU(tag, out + i)), tag, out + i);
    }
  }
  for (std::size_t column = 0; column < mix.size() % kRowFrames; ++column) {
    const std::size_t i = row * kRowFrames + column;
    const float sine =
        rows.sines[row] * columns.cosines[column] + rows.cosines[row] * columns.sines[column];
    mix[i] += sine * (gain.start + gain.step * static_cast<float>(i));
  }
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(add_sine_kernel);

void add_sine(std::span<float> mix, Phase phase, Line gain) {
  HWY_DYNAMIC_DISPATCH(add_sine_kernel)(mix, phase, gain);
}

}  // namespace adsr::dsp
#endif
