#include "adsr/dsp/tone.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/dsp/sine.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/tone.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {
namespace {

// A pulse of width 1 would wrap to width 0.
std::uint32_t falling_phase(const Tone& tone) {
  return phase_bits(std::min(tone.width, 1 - 0x1p-32));
}

// The wave with sharp edges. `phases_at(row, column, shift)` gives the phases of the vector there,
// plus `shift`.
template <class PhasesAt>
HWY_INLINE void fill_sharp(Block& out, const Tone& tone, const PhasesAt& phases_at) {
  float* const samples = out.data();
  const std::size_t size = out.size();
  const auto fill = [&](auto wave, std::uint32_t shift = 0) HWY_ATTR {
    for (std::size_t row = 0; row < size; row += kRowFrames) {
      HWY_UNROLL(4)
      for (std::size_t column = 0; column < kRowFrames; column += kLanes) {
        hn::Store(wave(phases_at(row, column, shift)), FloatTag(), samples + row + column);
      }
    }
  };
  // Residuals are added into the margins too, which must not hold what slows arithmetic down.
  HWY_UNROLL(8)
  for (std::size_t i = 0; i < Block::kMargin; i += kLanes) {
    hn::Store(splat(0), FloatTag(), samples - Block::kMargin + i);
    hn::StoreU(splat(0), FloatTag(), samples + size + i);
  }
  const Floats gain = splat(tone.gain);
  if (tone.shape == Shape::sine) {
    fill([&](Bits phase) HWY_ATTR { return hn::Mul(sine_of(phase), gain); });
  } else if (tone.shape == Shape::triangle) {
    fill([&](Bits phase) HWY_ATTR { return hn::Mul(triangle_of(phase), gain); });
  } else if (tone.shape == Shape::saw) {
    const Floats unit = splat(tone.gain * 0x1p-31F);
    fill([&](Bits phase) HWY_ATTR { return hn::Mul(signed_value(phase), unit); }, kHalfCycle);
  } else {
    const Bits fall = splat_bits(falling_phase(tone));
    fill([&](Bits phase) HWY_ATTR {
      return hn::IfThenElse(hn::RebindMask(FloatTag(), hn::Lt(phase, fall)), gain, hn::Neg(gain));
    });
  }
}

// Where in its cycle a wave jumps, in value or (a kink) in slope per cycle, and by how much.
struct Edge {
  std::uint32_t phase;
  float height;
  bool is_kink;

  [[nodiscard]] const ResidualTable& residuals() const {
    return is_kink ? kink_residuals() : step_residuals();
  }
  [[nodiscard]] float height_at(double cycles_per_frame) const {
    return is_kink ? height * static_cast<float>(cycles_per_frame) : height;
  }
};

template <class Smooth>
HWY_INLINE void for_each_edge(const Tone& tone, const Smooth& smooth) {
  if (tone.shape == Shape::saw) {
    smooth(Edge{0, -2 * tone.gain, false});
  } else if (tone.shape == Shape::pulse) {
    smooth(Edge{0, 2 * tone.gain, false});
    smooth(Edge{falling_phase(tone), -2 * tone.gain, false});
  } else if (tone.shape == Shape::triangle) {
    smooth(Edge{kQuarterCycle, -8 * tone.gain, true});
    smooth(Edge{3 * kQuarterCycle, 8 * tone.gain, true});
  }
}

// Smooths an edge that lies `time / 2^32` frames after frame `-kEdgeReach - 1`. Stores are aligned
// and the table is read unaligned, since stores that partly overlap stall the next load.
HWY_INLINE void add_residual(float* samples, const ResidualTable& table, std::uint64_t time,
                             float height) {
  constexpr std::size_t kVectors = 2 * kEdgeReach / kLanes + (kLanes > 1 ? 1 : 0);
  constexpr std::uint64_t kRowUnit = (std::uint64_t{1} << 32) / ResidualTable::kRows;
  const FloatTag tag;
  const std::size_t first_tap = time >> 32;
  const std::uint32_t lead = ~static_cast<std::uint32_t>(time);
  const std::size_t overhang = first_tap % kLanes;
  const float* const row = table.row(lead / kRowUnit) - overhang;
  const Floats later =
      splat(static_cast<float>(lead % kRowUnit) * (height / static_cast<float>(kRowUnit)));
  const Floats earlier = hn::Sub(splat(height), later);
  float* const out = samples - 2 * kEdgeReach + (first_tap - overhang);
  HWY_UNROLL(4)
  for (std::size_t i = 0; i < kVectors * kLanes; i += kLanes) {
    const Floats partly = hn::MulAdd(hn::LoadU(tag, row + i), earlier, hn::Load(tag, out + i));
    hn::Store(hn::MulAdd(hn::LoadU(tag, row + ResidualTable::kRowStride + i), later, partly), tag,
              out + i);
  }
}

// How far before a frame an edge lay, in frames, given the phase run since the edge and the
// phase steps before, across and after that frame's interval.
double edge_lead(double since_edge, double before, double across, double after) {
  const double lead = since_edge / across;
  const double acceleration = std::clamp((after - before) / (2 * across), -1.0, 1.0);
  return std::clamp(lead - acceleration * lead * (1 - lead) / 2, 0.0, 1.0);
}

}  // namespace

void fill_tone_kernel(Block& out, const Tone& tone) {
  const std::uint32_t start = phase_bits(tone.phase.start);
  const std::uint32_t step = std::max(phase_bits(tone.phase.step), 1U);
  fill_sharp(out, tone, [=](std::size_t row, std::size_t column, std::uint32_t shift) HWY_ATTR {
    return hn::Add(splat_bits(step * static_cast<std::uint32_t>(row)),
                   count_from(start + shift + step * static_cast<std::uint32_t>(column), step));
  });

  // Edge times come from the same whole numbers as the sharp wave, less half a unit, so that
  // both agree on which frame is the first after each edge.
  const double time_per_unit = 0x1p32 / step;
  const double end = static_cast<double>(out.size() + 2 * kEdgeReach) * 0x1p32;
  float* const samples = out.data();
  for_each_edge(tone, [&](const Edge& edge) HWY_ATTR {
    const ResidualTable& table = edge.residuals();
    const float height = edge.height_at(tone.phase.step);
    const std::uint32_t origin = start - static_cast<std::uint32_t>(kEdgeReach + 1) * step;
    double distance = static_cast<double>(edge.phase - origin - 1) + 0.5;
    for (; distance * time_per_unit < end; distance += 0x1p32) {
      const auto time = static_cast<std::int64_t>(distance * time_per_unit);
      add_residual(samples, table, static_cast<std::uint64_t>(time), height);
    }
  });
}

void fill_swept_tone_kernel(Block& out, const Tone& tone, std::span<const double> clock) {
  std::array<std::uint32_t, kBlockFrames + 2 * kSweepMargin> phases;
  for (std::size_t i = 0; i < clock.size(); ++i) {
    phases[i] = phase_bits(tone.phase.start + tone.phase.step * clock[i]);
  }
  fill_sharp(out, tone, [&](std::size_t row, std::size_t column, std::uint32_t shift) HWY_ATTR {
    return hn::Add(hn::LoadU(BitsTag(), &phases[kSweepMargin + row + column]), splat_bits(shift));
  });

  const auto step_into = [&](std::size_t i) { return tone.phase.step * (clock[i] - clock[i - 1]); };
  for_each_edge(tone, [&](const Edge& edge) HWY_ATTR {
    const ResidualTable& table = edge.residuals();
    for (std::size_t i = 2; i + 1 < clock.size(); ++i) {
      const std::uint32_t since_edge = phases[i] - edge.phase;
      if (since_edge >= phases[i] - phases[i - 1]) continue;
      const double step = step_into(i);
      if (step >= 0.5) continue;
      const double lead = edge_lead(since_edge * 0x1p-32, step_into(i - 1), step, step_into(i + 1));
      const auto fraction = static_cast<std::uint64_t>((1 - lead) * (0x1p32 - 1));
      add_residual(out.data(), table, (std::uint64_t{i - 2} << 32) + fraction,
                   edge.height_at(step));
    }
  });

  float* const samples = out.data();
  for (std::size_t i = 0; i < out.size(); ++i) {
    samples[i] = step_into(kSweepMargin + i + 1) < 0.5 ? samples[i] : 0;
  }
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(fill_tone_kernel);
HWY_EXPORT(fill_swept_tone_kernel);

void fill_tone(Block& out, const Tone& tone) {
  if (tone.shape == Shape::sine) {
    std::ranges::fill(out.samples(), 0.0F);
    add_sine(out.samples(), tone.phase, {tone.gain, 0});
  } else {
    HWY_DYNAMIC_DISPATCH(fill_tone_kernel)(out, tone);
  }
}

void fill_swept_tone(Block& out, const Tone& tone, std::span<const double> clock) {
  HWY_DYNAMIC_DISPATCH(fill_swept_tone_kernel)(out, tone, clock);
}

}  // namespace adsr::dsp
#endif
