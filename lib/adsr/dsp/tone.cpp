#include "adsr/dsp/tone.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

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

// A swept block with its margins, and room for the vectors that pass its end.
constexpr std::size_t kWindowFrames = kBlockFrames + 2 * kSweepMargin;
constexpr std::size_t kWordBits = 64;
using WindowPhases = std::array<std::uint32_t, kWindowFrames + kWordBits + 2>;

// Calls `visit(piece, begin, end)` with each piece's share of `count` frames, counted from `first`.
template <class Visit>
HWY_INLINE void for_each_piece(std::span<const ClockPiece> clock, std::int64_t first,
                               std::size_t count, const Visit& visit) {
  std::size_t begin = 0;
  for (const ClockPiece& piece : clock) {
    const std::size_t end = std::min(static_cast<std::size_t>(piece.end_frame - first), count);
    visit(piece, begin, end);
    begin = end;
  }
}

// From the frame at `position` on. It may write a vector past the end.
HWY_INLINE void fill_phases(std::span<std::uint32_t> phases, Phase phase, const ClockPiece& piece,
                            double position) {
  const hn::CappedTag<double, kMostLanes / 2> tag;
  const hn::RebindToUnsigned<decltype(tag)> pair_tag;
  constexpr std::size_t kPairs = hn::MaxLanes(tag);
  const auto fill = [&](const auto& cycles_at) HWY_ATTR {
    auto x = hn::MulAdd(hn::Iota(tag, 0), hn::Set(tag, 2), hn::Set(tag, position - piece.centre));
    for (std::size_t i = 0; i < phases.size(); i += 2 * kPairs) {
      const auto even = hn::BitCast(pair_tag, cycles_at(x));
      const auto odd = hn::BitCast(pair_tag, cycles_at(hn::Add(x, hn::Set(tag, 1))));
      const auto pairs =
          hn::Or(hn::And(even, hn::Set(pair_tag, 0xFFFFFFFF)), hn::ShiftLeft<32>(odd));
#if HWY_TARGET == HWY_SCALAR
      hwy::CopyBytes<sizeof(pairs)>(&pairs, phases.data() + i);
#else
      hn::StoreU(hn::BitCast(BitsTag(), pairs), BitsTag(), phases.data() + i);
#endif
      x = hn::Add(x, hn::Set(tag, 2 * kPairs));
    }
  };
  constexpr double kRounder = 0x1.8p20;  // Adding this leaves the fraction in the low 32 bits.
  const double start = phase.start + phase.step * piece.terms[0];
  const auto constant = hn::Set(tag, start - std::floor(start) + kRounder);
  const auto term = [&](std::size_t i)
                        HWY_ATTR { return hn::Set(tag, phase.step * piece.terms[i]); };
  const auto first = term(1);
  if (piece.is_steady())
    return fill([&](auto x) HWY_ATTR { return hn::MulAdd(first, x, constant); });
  fill([&, second = term(2), third = term(3), fourth = term(4), fifth = term(5)](auto x) HWY_ATTR {
    const auto bend = hn::MulAdd(hn::MulAdd(hn::MulAdd(fifth, x, fourth), x, third), x, second);
    return hn::MulAdd(hn::MulAdd(bend, x, first), x, constant);
  });
}

// Lists each index from 2 up to `end` whose phase is the first at or past `edge`.
HWY_INLINE std::span<const std::uint16_t> find_crossings(const WindowPhases& phases,
                                                         std::size_t end, std::uint32_t edge,
                                                         std::uint16_t* found) {
  const BitsTag tag;
  std::size_t count = 0;
  for (std::size_t first = 2; first < end; first += kWordBits) {
    std::uint64_t crossings = 0;
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < kWordBits; i += kLanes) {
      // Seen from the edge, the phase passes from the second half of the cycle to the first.
      const Bits now = hn::Sub(hn::LoadU(tag, &phases[first + i]), splat_bits(edge));
      const Bits before = hn::Sub(hn::LoadU(tag, &phases[first + i - 1]), splat_bits(edge));
      const auto crossed =
          hn::Lt(hn::BitCast(IntTag(), hn::AndNot(now, before)), hn::Zero(IntTag()));
      std::array<std::uint8_t, 8> bytes{};
      hn::StoreMaskBits(IntTag(), crossed, bytes.data());
      crossings |= (std::uint64_t{bytes[0]} | std::uint64_t{bytes[1]} << 8) << i;
    }
    for (; crossings != 0; crossings &= crossings - 1)
      found[count++] =
          static_cast<std::uint16_t>(first + static_cast<std::size_t>(std::countr_zero(crossings)));
  }
  while (count > 0 && found[count - 1] >= end) --count;
  return {found, count};
}

// When an edge came after frame `i - 1`, in 2^-32 frames, from the phases of the frames around it.
HWY_INLINE std::uint32_t edge_time(const WindowPhases& phases, std::size_t i, std::uint32_t edge) {
  const auto step_into = [&](std::size_t at) {
    return static_cast<double>(phases[at] - phases[at - 1]);
  };
  const double per_step = 1 / step_into(i);
  const double share = (edge - phases[i - 1]) * per_step;
  const double acceleration = (step_into(i + 1) - step_into(i - 1)) * per_step / 2;
  const double time = share + std::min(std::max(acceleration, -1.0), 1.0) / 2 * share * (1 - share);
  return static_cast<std::uint32_t>(time * (0x1p32 - 1));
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

void fill_swept_tone_kernel(Block& out, const Tone& tone, std::span<const ClockPiece> clock,
                            std::int64_t first) {
  const std::size_t count = out.size() + 2 * kSweepMargin;
  first -= static_cast<std::int64_t>(kSweepMargin);
  const auto position_of = [first](std::size_t i) {
    return static_cast<double>(first + static_cast<std::int64_t>(i));
  };
  WindowPhases phases;
  std::vector<bool> is_too_fast;  // Empty if no frame may be.
  for_each_piece(
      clock, first, count,
      [&](const ClockPiece& piece, std::size_t begin, std::size_t end) HWY_ATTR {
        fill_phases({&phases[begin], end - begin}, tone.phase, piece, position_of(begin));
        if (tone.phase.step * piece.fastest < 0.5) return;
        is_too_fast.resize(count);
        for (std::size_t i = begin; i < end; ++i)
          is_too_fast[i] = tone.phase.step * piece.ratio_at(position_of(i)) >= 0.5;
      });
  HWY_UNROLL(8)
  for (std::size_t i = 0; i < kWordBits; i += kLanes)
    hn::StoreU(splat_bits(0), BitsTag(), &phases[count + i]);
  fill_sharp(out, tone, [&](std::size_t row, std::size_t column, std::uint32_t shift) HWY_ATTR {
    return hn::Add(hn::LoadU(BitsTag(), &phases[kSweepMargin + row + column]), splat_bits(shift));
  });

  for_each_edge(tone, [&](const Edge& edge) HWY_ATTR {
    const ResidualTable& table = edge.residuals();
    std::array<std::uint16_t, std::tuple_size_v<WindowPhases>> found;
    for (const std::size_t i : find_crossings(phases, count - 1, edge.phase, found.data())) {
      if (!is_too_fast.empty() && is_too_fast[i]) continue;
      add_residual(out.data(), table,
                   (std::uint64_t{i - 2} << 32) + edge_time(phases, i, edge.phase),
                   edge.height_at((phases[i] - phases[i - 1]) * 0x1p-32));
    }
  });

  for (std::size_t i = 0; !is_too_fast.empty() && i < out.size(); ++i) {
    if (is_too_fast[kSweepMargin + i]) out.data()[i] = 0;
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

void fill_swept_tone(Block& out, const Tone& tone, std::span<const ClockPiece> clock,
                     std::int64_t first) {
  HWY_DYNAMIC_DISPATCH(fill_swept_tone_kernel)(out, tone, clock, first);
}

}  // namespace adsr::dsp
#endif
