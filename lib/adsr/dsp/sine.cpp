#include "adsr/dsp/sine.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/sine.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {
namespace {

// The sines and cosines of evenly spaced angles.
template <std::size_t Size>
struct Angles {
  alignas(64) std::array<float, Size> sines;
  alignas(64) std::array<float, Size> cosines;

  HWY_INLINE Angles(Phase phase, std::size_t count, float gain) {
    const std::uint32_t step = phase_bits(phase.step);
    const std::uint32_t vector_step = phase_bits(phase.step * kLanes);
    Bits angle = count_from(phase_bits(phase.start), step);
    for (std::size_t i = 0; i < count; i += kLanes) {
      const Floats cosine = sine_of(hn::Add(angle, splat_bits(kQuarterCycle)));
      hn::Store(hn::Mul(sine_of(angle), splat(gain)), FloatTag(), &sines[i]);
      hn::Store(hn::Mul(cosine, splat(gain)), FloatTag(), &cosines[i]);
      angle = hn::Add(angle, splat_bits(vector_step));
    }
  }
};

// The block is read as a table, a frame's angle being its row's plus its column's. Then
// sin(row + column) takes two multiplications, and nothing accumulates.
template <bool IsFlat>
HWY_INLINE void add_rows(std::span<float> mix, Phase phase, Line gain) {
  const FloatTag tag;
  const std::size_t whole_rows = mix.size() / kRowFrames;
  const Angles<kRowFrames> columns({0, phase.step}, kRowFrames, IsFlat ? gain.start : 1);
  const Angles<kBlockFrames / kRowFrames> rows({phase.start, phase.step * kRowFrames},
                                               (mix.size() + kRowFrames - 1) / kRowFrames, 1);
  Floats first = splat(0);
  for (std::size_t row = 0; row < whole_rows; ++row, first = hn::Add(first, splat(kRowFrames))) {
    const Floats row_sine = splat(rows.sines[row]);
    const Floats row_cosine = splat(rows.cosines[row]);
    HWY_UNROLL(4)
    for (std::size_t column = 0; column < kRowFrames; column += kLanes) {
      float* const out = &mix[row * kRowFrames + column];
      const Floats before = hn::LoadU(tag, out);
      const Floats sines = hn::Load(tag, &columns.sines[column]);
      const Floats sum =
          hn::MulAdd(row_sine, hn::Load(tag, &columns.cosines[column]),
                     IsFlat ? hn::MulAdd(row_cosine, sines, before) : hn::Mul(row_cosine, sines));
      hn::StoreU(IsFlat ? sum : hn::MulAdd(sum, line_at(gain, first, column), before), tag, out);
    }
  }
  for (std::size_t column = 0; column < mix.size() % kRowFrames; ++column) {
    const std::size_t i = whole_rows * kRowFrames + column;
    const float sine = rows.sines[whole_rows] * columns.cosines[column] +
                       rows.cosines[whole_rows] * columns.sines[column];
    mix[i] += IsFlat ? sine : sine * gain.at(i);
  }
}

}  // namespace

void add_sine_kernel(std::span<float> mix, Phase phase, Line gain) {
  if (gain.step == 0) return add_rows<true>(mix, phase, gain);
  add_rows<false>(mix, phase, gain);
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
