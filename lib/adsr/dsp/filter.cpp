// A filter is a recurrence, but a linear one. So a block is cut into one stretch for each lane, and
// all stretches are filtered at once from a state of 0. Alongside, each lane works out how it would
// respond to a state of (1, 0) and of (0, 1). A short scalar pass then carries the true state from
// lane to lane, and the responses to it are added in. One voice thus fills the vectors by itself.
#include "adsr/dsp/filter.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/filter.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {
namespace {

constexpr std::size_t kMostSteps = 64;  // Frames in a stretch; more would leave the fastest cache.
constexpr std::size_t kPassFrames = kMostSteps * kLanes;
constexpr std::size_t kTileFrames = kLanes * kLanes;

static_assert(kFilterSection % kPassFrames == 0);

using Tile = std::array<Floats, kLanes>;
using Steps = std::array<Floats, kMostSteps>;

HWY_INLINE void transpose([[maybe_unused]] Tile& tile) {
#if HWY_TARGET != HWY_SCALAR
  for (std::size_t round = 1; round < kLanes; round *= 2) {
    const Tile before = tile;
    for (std::size_t i = 0; i < kLanes / 2; ++i) {
      tile[i] = hn::ConcatEven(FloatTag(), before[2 * i + 1], before[2 * i]);
      tile[i + kLanes / 2] = hn::ConcatOdd(FloatTag(), before[2 * i + 1], before[2 * i]);
    }
  }
#endif
}

// Lane `l` of `out[s]` becomes `frames[l * steps + s]`.
HWY_INLINE void to_lanes(Steps& out, const float* frames, std::size_t steps) {
  for (std::size_t first = 0; first < steps; first += kLanes) {
    Tile tile;
    for (std::size_t i = 0; i < kLanes; ++i) {
      tile[i] = hn::Load(FloatTag(), frames + i * steps + first);
    }
    transpose(tile);
    for (std::size_t i = 0; i < kLanes; ++i) out[first + i] = tile[i];
  }
}

// 2^x for x of -30 to 1, within 2e-7.
HWY_INLINE Floats power_of_two(Floats x) {
  const Floats rounder = splat(0x1.8p23F);  // Adding this leaves the whole part in the low bits.
  const Floats shifted = hn::Add(x, rounder);
  const Floats fraction = hn::Sub(x, hn::Sub(shifted, rounder));
  const Floats mantissa = polynomial(fraction, 1.00000007F, 0.69314697F, 0.24022120F, 0.05550713F,
                                     0.00967554F, 0.00132765F);
  return hn::BitCast(FloatTag(), hn::Add(hn::BitCast(BitsTag(), mantissa),
                                         hn::ShiftLeft<23>(hn::BitCast(BitsTag(), shifted))));
}

// With g = tan(pi cutoff / rate) and d = (1 + g (g + damping)) / 2, these are g / d, g^2 / d and
// g (g + damping) / d. All are small at low cutoffs, where the usual 1 / d would lose the damping.
struct Coefficients {
  Floats cross, feed, loss;
};

HWY_INLINE Floats cutoff_at(Floats frames, Line cutoff) {
  return hn::MulAdd(frames, splat(cutoff.step), splat(cutoff.start));
}

HWY_INLINE Coefficients coefficients_at(Floats cutoff, const FilterSettings& settings) {
  const Floats angle =
      power_of_two(hn::Clamp(cutoff, splat(settings.lowest), splat(settings.highest)));
  // The [7/6] Padé approximant of tan, kept as a ratio so that one division serves for all.
  const Floats square = hn::Mul(angle, angle);
  const Floats over = hn::Mul(angle, polynomial(square, 135135.0F, -17325.0F, 378.0F, -1.0F));
  const Floats under = polynomial(square, 135135.0F, -62370.0F, 3150.0F, -28.0F);
  const Floats damped = hn::MulAdd(under, splat(settings.damping), over);
  const Floats scale =
      hn::Div(hn::Add(over, over), hn::MulAdd(over, damped, hn::Mul(under, under)));
  return {hn::Mul(under, scale), hn::Mul(over, scale), hn::Mul(damped, scale)};
}

// Steps along the parabola through values at the start, middle and end of each stretch.
struct Parabola {
  Floats value, slope, bend;

  static HWY_INLINE Parabola through(Floats start, Floats middle, Floats end) {
    constexpr float kHalf = kMostSteps / 2.0F;
    const Floats rise = hn::Sub(middle, start);
    const Floats bend = hn::Mul(hn::Sub(hn::Sub(end, middle), rise), splat(1 / (kHalf * kHalf)));
    return {start, hn::MulAdd(bend, splat((1 - kHalf) / 2), hn::Mul(rise, splat(1 / kHalf))), bend};
  }

  HWY_INLINE Floats next() {
    const Floats current = value;
    value = hn::Add(value, slope);
    slope = hn::Add(slope, bend);
    return current;
  }
};

// Whether a whole pass sweeps slowly, and without meeting a bound of the cutoff.
bool is_smooth(Line cutoff, const FilterSettings& settings) {
  constexpr float kMostOctaves = 1.0F / 16;  // In a stretch; a Parabola is then within about 1e-5.
  const auto side_of = [&settings](float octaves) {
    return octaves < settings.lowest ? -1 : octaves > settings.highest ? 1 : 0;
  };
  return std::abs(cutoff.step) * kMostSteps <= kMostOctaves &&
         side_of(cutoff.start) == side_of(cutoff.at(kPassFrames));
}

struct LaneState {
  Floats band, low;
};

// One frame; `drive` is the input less the low state. Returns twice the output.
template <FilterType Type>
HWY_INLINE Floats advance(LaneState& state, Floats drive, const Coefficients& k, Floats damping) {
  const LaneState before = state;
  state.band = hn::MulAdd(k.cross, drive, hn::NegMulAdd(k.loss, before.band, before.band));
  state.low = hn::MulAdd(k.feed, drive, hn::MulAdd(k.cross, before.band, before.low));
  if constexpr (Type == FilterType::lowpass) return hn::Add(before.low, state.low);
  const Floats bandpass = hn::Mul(hn::Add(before.band, state.band), damping);
  if constexpr (Type == FilterType::bandpass) return bandpass;
  return hn::Sub(hn::Sub(hn::Add(drive, drive), hn::Sub(state.low, before.low)), bandpass);
}

// For the input and for each unit state: twice the output at each step, and the state at the end.
struct Responses {
  Steps to_input, to_band, to_low;
  LaneState by_input, by_band, by_low;
};

// `to_input` holds the input on entry.
template <FilterType Type, class CoefficientsAt>
HWY_INLINE void respond(Responses& out, std::size_t steps, Floats damping,
                        const CoefficientsAt& coefficients) {
  LaneState input{splat(0), splat(0)};
  LaneState band{splat(1), splat(0)};
  LaneState low{splat(0), splat(1)};
  for (std::size_t i = 0; i < steps; ++i) {
    const Coefficients k = coefficients(i);
    out.to_input[i] = advance<Type>(input, hn::Sub(out.to_input[i], input.low), k, damping);
    out.to_band[i] = advance<Type>(band, hn::Neg(band.low), k, damping);
    out.to_low[i] = advance<Type>(low, hn::Neg(low.low), k, damping);
  }
  out.by_input = input;
  out.by_band = band;
  out.by_low = low;
}

// Returns the true state at the start of each stretch, and leaves `state` after the last.
HWY_INLINE LaneState carry_state(const Responses& responses, FilterState& state) {
  using Lanes = std::array<float, kLanes>;
  const auto unpack = [](const LaneState& vectors) HWY_ATTR {
    std::array<Lanes, 2> lanes{};
    hn::StoreU(vectors.band, FloatTag(), lanes[0].data());
    hn::StoreU(vectors.low, FloatTag(), lanes[1].data());
    return lanes;
  };
  const auto input = unpack(responses.by_input);
  const auto band = unpack(responses.by_band);
  const auto low = unpack(responses.by_low);
  Lanes first_band{};
  Lanes first_low{};
  FilterState now = state;
  for (std::size_t i = 0; i < kLanes; ++i) {
    first_band[i] = now.band;
    first_low[i] = now.low;
    now = {input[0][i] + band[0][i] * now.band + low[0][i] * now.low,
           input[1][i] + band[1][i] * now.band + low[1][i] * now.low};
  }
  state = now;
  return {hn::LoadU(FloatTag(), first_band.data()), hn::LoadU(FloatTag(), first_low.data())};
}

HWY_INLINE void write_output(float* frames, std::size_t steps, const Responses& responses,
                             const LaneState& first_state) {
  for (std::size_t first = 0; first < steps; first += kLanes) {
    Tile tile;
    for (std::size_t i = 0; i < kLanes; ++i) {
      const std::size_t step = first + i;
      const Floats partial =
          hn::MulAdd(responses.to_band[step], first_state.band, responses.to_input[step]);
      tile[i] = hn::Mul(hn::MulAdd(responses.to_low[step], first_state.low, partial), splat(0.5F));
    }
    transpose(tile);
    for (std::size_t i = 0; i < kLanes; ++i) {
      hn::Store(tile[i], FloatTag(), frames + i * steps + first);
    }
  }
}

// Filters at most kPassFrames. `sweep` may be null. Both have room up to a multiple of kTileFrames.
template <FilterType Type>
void filter_pass(float* frames, float* sweep, std::size_t count, Line line,
                 const FilterSettings settings, FilterState& state) {
  const std::size_t steps = (count + kTileFrames - 1) / kTileFrames * kLanes;
  const std::size_t spare = steps * kLanes - count;
  const Floats damping = splat(settings.damping);

  std::fill_n(frames + count, spare, 0.0F);
  Responses responses;
  to_lanes(responses.to_input, frames, steps);

  Floats frame = hn::Mul(hn::Iota(FloatTag(), 0), splat(static_cast<float>(steps)));
  if (sweep == nullptr && count == kPassFrames && is_smooth(line, settings)) {
    const auto exact = [&](float step) HWY_ATTR {
      return coefficients_at(cutoff_at(hn::Add(frame, splat(step)), line), settings);
    };
    const Coefficients start = exact(0);
    const Coefficients middle = exact(kMostSteps / 2.0F);
    const Coefficients end = exact(kMostSteps);
    Parabola cross = Parabola::through(start.cross, middle.cross, end.cross);
    Parabola feed = Parabola::through(start.feed, middle.feed, end.feed);
    Parabola loss = Parabola::through(start.loss, middle.loss, end.loss);
    respond<Type>(responses, steps, damping, [&](std::size_t) HWY_ATTR {
      return Coefficients{cross.next(), feed.next(), loss.next()};
    });
  } else {
    Steps levels;
    if (sweep != nullptr) {
      std::fill_n(sweep + count, spare, 0.0F);
      to_lanes(levels, sweep, steps);
    }
    std::array<Coefficients, kMostSteps> moving;
    for (std::size_t i = 0; i < steps; ++i, frame = hn::Add(frame, splat(1))) {
      Floats cutoff = cutoff_at(frame, line);
      if (sweep != nullptr) cutoff = hn::MulAdd(levels[i], splat(settings.sweep_octaves), cutoff);
      Coefficients k = coefficients_at(cutoff, settings);
      if (spare != 0) {  // Coefficients of 0 hold the state still past the last frame.
        const auto inside = hn::Lt(frame, splat(static_cast<float>(count)));
        k = {hn::IfThenElseZero(inside, k.cross), hn::IfThenElseZero(inside, k.feed),
             hn::IfThenElseZero(inside, k.loss)};
      }
      moving[i] = k;
    }
    respond<Type>(responses, steps, damping, [&](std::size_t i) HWY_ATTR { return moving[i]; });
  }
  write_output(frames, steps, responses, carry_state(responses, state));
}

}  // namespace

void filter_kernel(Block& signal, const FilterSweep& sweep, const FilterSettings& settings,
                   FilterState& state) {
  const auto pass = settings.type == FilterType::lowpass    ? filter_pass<FilterType::lowpass>
                    : settings.type == FilterType::highpass ? filter_pass<FilterType::highpass>
                                                            : filter_pass<FilterType::bandpass>;
  for (std::size_t first = 0; first < sweep.count; first += kPassFrames) {
    const Line cutoff{settings.cutoff + settings.sweep_octaves * sweep.line.at(first),
                      settings.sweep_octaves * sweep.line.step};
    pass(signal.data() + sweep.offset + first,
         sweep.levels != nullptr ? sweep.levels->data() + first : nullptr,
         std::min(kPassFrames, sweep.count - first), cutoff, settings, state);
  }
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(filter_kernel);

void filter(Block& signal, const FilterSweep& sweep, const FilterSettings& settings,
            FilterState& state) {
  HWY_DYNAMIC_DISPATCH(filter_kernel)(signal, sweep, settings, state);
}

}  // namespace adsr::dsp
#endif
