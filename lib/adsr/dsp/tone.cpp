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
  for (std::size_t i = 0; i < ResidualTable::kTaps; i += kLanes) {
    hn::Store(splat(0), FloatTag(), samples - ResidualTable::kTaps + i);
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

// Smooths an edge that lies `time / 2^32` frames after frame `-kEdgeReach - 1`.
HWY_INLINE void add_residual(float* samples, const ResidualTable& table, std::uint64_t time,
                             float height) {
  constexpr std::uint64_t kRowUnit = (std::uint64_t{1} << 32) / ResidualTable::kRows;
  const FloatTag tag;
  const std::uint32_t lead = ~static_cast<std::uint32_t>(time);
  const float* const row = table.row(lead / kRowUnit);
  const Floats later =
      splat(static_cast<float>(lead % kRowUnit) * (height / static_cast<float>(kRowUnit)));
  const Floats earlier = hn::Sub(splat(height), later);
  float* const out = samples - ResidualTable::kTaps + (time >> 32);
  HWY_UNROLL(4)
  for (std::size_t i = 0; i < ResidualTable::kTaps; i += kLanes) {
    const Floats partly = hn::MulAdd(hn::Load(tag, row + i), earlier, hn::LoadU(tag, out + i));
    hn::StoreU(hn::MulAdd(hn::Load(tag, row + ResidualTable::kTaps + i), later, partly), tag,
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

// At each time of the clock. Returns whether any step between two is half a cycle or more.
HWY_INLINE bool fill_phases(std::uint32_t* phases, Phase phase, std::span<const double> clock) {
  const double start = phase.start - std::floor(phase.start);
  phases[0] = phase_bits(start + phase.step * clock[0]);
  bool is_too_fast = false;
  for_each_vector(
      hn::ScalableTag<double>(), clock.size() - 1, [&](auto tag, std::size_t i) HWY_ATTR {
        const hn::Rebind<std::int32_t, decltype(tag)> narrow;
        const hn::RebindToUnsigned<decltype(narrow)> bits;
        const auto step = hn::Set(tag, phase.step);
        const auto time = hn::LoadU(tag, &clock[i + 1]);
        const auto cycles = hn::MulAdd(time, step, hn::Set(tag, start));
        const auto fraction = hn::Mul(hn::Sub(cycles, hn::Round(cycles)), hn::Set(tag, 0x1p32));
        hn::StoreU(hn::BitCast(bits, hn::DemoteTo(narrow, fraction)), bits, phases + i + 1);
        const auto advance = hn::Mul(hn::Sub(time, hn::LoadU(tag, &clock[i])), step);
        is_too_fast |= !hn::AllTrue(tag, hn::Lt(advance, hn::Set(tag, 0.5)));
      });
  return is_too_fast;
}

// Calls `visit(i)` for each index from 2 whose phase is the first at or past `edge`. A vector may
// be read past the end.
template <class Visit>
HWY_INLINE void for_each_crossing(std::span<const std::uint32_t> phases, std::uint32_t edge,
                                  const Visit& visit) {
  const BitsTag tag;
  for (std::size_t first = 2; first < phases.size(); first += kLanes) {
    const Bits now = hn::LoadU(tag, &phases[first]);
    const Bits advance = hn::Sub(now, hn::LoadU(tag, &phases[first - 1]));
    auto crossed = hn::Lt(hn::Sub(now, splat_bits(edge)), advance);
    while (!hn::AllFalse(tag, crossed)) {
      const auto lane = static_cast<std::size_t>(hn::FindFirstTrue(tag, crossed));
      if (first + lane < phases.size()) visit(first + lane);
      crossed = hn::AndNot(hn::FirstN(tag, lane + 1), crossed);
    }
  }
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
  // Edges that overlap are taken in turns, since a load from two recent stores waits for both.
  const int turns = 1 + static_cast<int>(tone.phase.step * ResidualTable::kTaps);
  float* const samples = out.data();
  for_each_edge(tone, [&](const Edge& edge) HWY_ATTR {
    const ResidualTable& table = edge.residuals();
    const float height = edge.height_at(tone.phase.step);
    const std::uint32_t origin = start - static_cast<std::uint32_t>(kEdgeReach + 1) * step;
    const double first = static_cast<double>(edge.phase - origin - 1) + 0.5;
    for (int turn = 0; turn < turns; ++turn) {
      for (double distance = first + turn * 0x1p32; distance * time_per_unit < end;
           distance += turns * 0x1p32) {
        const auto time = static_cast<std::int64_t>(distance * time_per_unit);
        add_residual(samples, table, static_cast<std::uint64_t>(time), height);
      }
    }
  });
}

void fill_swept_tone_kernel(Block& out, const Tone& tone, std::span<const double> clock) {
  std::array<std::uint32_t, kBlockFrames + 2 * kSweepMargin + kRowFrames> phases;
  const bool passes_half_rate = fill_phases(phases.data(), tone.phase, clock);
  std::fill_n(&phases[clock.size()], kRowFrames, 0);
  fill_sharp(out, tone, [&](std::size_t row, std::size_t column, std::uint32_t shift) HWY_ATTR {
    return hn::Add(hn::LoadU(BitsTag(), &phases[kSweepMargin + row + column]), splat_bits(shift));
  });

  const auto step_into = [&](std::size_t i) { return tone.phase.step * (clock[i] - clock[i - 1]); };
  for_each_edge(tone, [&](const Edge& edge) HWY_ATTR {
    const ResidualTable& table = edge.residuals();
    for_each_crossing({phases.data(), clock.size() - 1}, edge.phase, [&](std::size_t i) HWY_ATTR {
      const std::uint32_t since_edge = phases[i] - edge.phase;
      const double step = step_into(i);
      if (step >= 0.5) return;
      const double lead = edge_lead(since_edge * 0x1p-32, step_into(i - 1), step, step_into(i + 1));
      const auto fraction = static_cast<std::uint64_t>((1 - lead) * (0x1p32 - 1));
      add_residual(out.data(), table, (std::uint64_t{i - 2} << 32) + fraction,
                   edge.height_at(step));
    });
  });

  float* const samples = out.data();
  for (std::size_t i = 0; passes_half_rate && i < out.size(); ++i) {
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
