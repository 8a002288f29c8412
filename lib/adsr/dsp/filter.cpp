// A filter is a recurrence, but a linear one. So a block is cut into one stretch for each lane, and
// all stretches are filtered at once from a state of 0. Alongside, each lane works out how it would
// respond to a state of (1, 0) and of (0, 1). A short scalar pass then carries the true state from
// lane to lane, and the responses to it are added in. One voice thus fills the vectors by itself.
#include "adsr/dsp/filter.h"

#include <algorithm>
#include <array>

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

using Tile = std::array<Floats, kLanes>;
using Steps = std::array<Floats, kMostSteps>;

HWY_INLINE void transpose([[maybe_unused]] Tile& tile) {
#if HWY_TARGET != HWY_SCALAR
  HWY_UNROLL(4)
  for (std::size_t round = 1; round < kLanes; round *= 2) {
    const Tile before = tile;
    HWY_UNROLL(8)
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
    HWY_UNROLL(16)
    for (std::size_t i = 0; i < kLanes; ++i) {
      tile[i] = hn::Load(FloatTag(), frames + i * steps + first);
    }
    transpose(tile);
    HWY_UNROLL(16)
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

// With g = tan(pi cutoff / rate) and d = 1 + g (g + damping): g / d, g^2 / d and g (g + damping) /
// d. All are small at low cutoffs, where the usual 1 / d would round the damping away.
struct Coefficients {
  Floats cross, feed, loss;
};

HWY_INLINE Coefficients coefficients_at(Floats cutoff, const FilterSettings& settings) {
  const Floats angle =
      power_of_two(hn::Clamp(cutoff, splat(settings.lowest), splat(settings.highest)));
  // The [7/6] Padé approximant of tan, kept as a ratio so that one division serves for all.
  const Floats square = hn::Mul(angle, angle);
  const Floats over = hn::Mul(angle, polynomial(square, 135135.0F, -17325.0F, 378.0F, -1.0F));
  const Floats under = polynomial(square, 135135.0F, -62370.0F, 3150.0F, -28.0F);
  const Floats damped = hn::MulAdd(under, splat(settings.damping), over);
  const Floats scale = hn::Div(over, hn::MulAdd(over, damped, hn::Mul(under, under)));
  return {hn::Mul(under, scale), hn::Mul(over, scale), hn::Mul(damped, scale)};
}

struct LaneState {
  Floats band, low;
};

// One frame. `drive` is the input less the low state. The state's change is added to `moved`.
template <FilterType Type>
HWY_INLINE Floats advance(Floats band, Floats low, Floats drive, const Coefficients& k,
                          Floats damping, LaneState& moved) {
  const Floats band_step = hn::MulSub(k.cross, drive, hn::Mul(k.loss, band));
  const Floats low_step = hn::MulAdd(k.feed, drive, hn::Mul(k.cross, band));
  moved.band = hn::MulAdd(band_step, splat(2), moved.band);
  moved.low = hn::MulAdd(low_step, splat(2), moved.low);
  if constexpr (Type == FilterType::lowpass) return hn::Add(low, low_step);
  const Floats bandpass = hn::Mul(hn::Add(band, band_step), damping);
  if constexpr (Type == FilterType::bandpass) return bandpass;
  return hn::Sub(hn::Sub(drive, low_step), bandpass);
}

// For the input and for each unit state: the output at each step, and how far the state moved.
struct Responses {
  Steps to_input, to_band, to_low;
  LaneState by_input, by_band, by_low;
};

// `to_input` holds the input on entry.
template <FilterType Type, class CoefficientsAt>
HWY_INLINE void respond(Responses& out, std::size_t steps, Floats damping,
                        const CoefficientsAt& coefficients) {
  LaneState input{splat(0), splat(0)};
  LaneState band = input;
  LaneState low = input;
  for (std::size_t i = 0; i < steps; ++i) {
    const Coefficients k = coefficients(i);
    out.to_input[i] = advance<Type>(input.band, input.low, hn::Sub(out.to_input[i], input.low), k,
                                    damping, input);
    out.to_band[i] =
        advance<Type>(hn::Add(band.band, splat(1)), band.low, hn::Neg(band.low), k, damping, band);
    const Floats unit_low = hn::Add(low.low, splat(1));
    out.to_low[i] = advance<Type>(low.band, unit_low, hn::Neg(unit_low), k, damping, low);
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
    now = {now.band + (input[0][i] + band[0][i] * now.band + low[0][i] * now.low),
           now.low + (input[1][i] + band[1][i] * now.band + low[1][i] * now.low)};
  }
  state = now;
  return {hn::LoadU(FloatTag(), first_band.data()), hn::LoadU(FloatTag(), first_low.data())};
}

HWY_INLINE void write_output(float* frames, std::size_t steps, const Responses& responses,
                             const LaneState& first_state) {
  for (std::size_t first = 0; first < steps; first += kLanes) {
    Tile tile;
    HWY_UNROLL(16)
    for (std::size_t i = 0; i < kLanes; ++i) {
      const std::size_t step = first + i;
      tile[i] = hn::MulAdd(
          responses.to_low[step], first_state.low,
          hn::MulAdd(responses.to_band[step], first_state.band, responses.to_input[step]));
    }
    transpose(tile);
    HWY_UNROLL(16)
    for (std::size_t i = 0; i < kLanes; ++i) {
      hn::Store(tile[i], FloatTag(), frames + i * steps + first);
    }
  }
}

// Filters the `count` frames from `first`, at most kPassFrames.
template <FilterType Type>
void filter_pass(Block& signal, Block* sweep, std::size_t first, std::size_t count,
                 const FilterSettings settings, FilterState& state) {
  const std::size_t steps = (count + kTileFrames - 1) / kTileFrames * kLanes;
  const std::size_t spare = steps * kLanes - count;
  const Floats damping = splat(settings.damping);
  float* const frames = signal.data() + first;
  std::fill_n(frames + count, spare, 0.0F);
  Responses responses;  // NOLINT(*-member-init): the steps in use are filled before they are read.
  to_lanes(responses.to_input, frames, steps);

  if (sweep == nullptr && settings.cutoff.step == 0 && spare == 0) {
    const Coefficients fixed = coefficients_at(splat(settings.cutoff.start), settings);
    respond<Type>(responses, steps, damping, [&](std::size_t) HWY_ATTR { return fixed; });
  } else {
    Steps levels;  // NOLINT(*-member-init): as above.
    if (sweep != nullptr) {
      std::fill_n(sweep->data() + first + count, spare, 0.0F);
      to_lanes(levels, sweep->data() + first, steps);
    }
    std::array<Coefficients, kMostSteps> moving;  // NOLINT(*-member-init): as above.
    Floats frame = hn::MulAdd(hn::Iota(FloatTag(), 0), splat(static_cast<float>(steps)),
                              splat(static_cast<float>(first)));
    for (std::size_t i = 0; i < steps; ++i, frame = hn::Add(frame, splat(1))) {
      Floats cutoff = hn::MulAdd(frame, splat(settings.cutoff.step), splat(settings.cutoff.start));
      if (sweep != nullptr) cutoff = hn::MulAdd(levels[i], splat(settings.sweep_octaves), cutoff);
      Coefficients k = coefficients_at(cutoff, settings);
      if (spare != 0) {  // Coefficients of 0 hold the state still past the last frame.
        const auto inside = hn::Lt(frame, splat(static_cast<float>(first + count)));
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

void filter_kernel(Block& signal, Block* sweep, const FilterSettings& settings,
                   FilterState& state) {
  const auto pass = settings.type == FilterType::lowpass    ? filter_pass<FilterType::lowpass>
                    : settings.type == FilterType::highpass ? filter_pass<FilterType::highpass>
                                                            : filter_pass<FilterType::bandpass>;
  for (std::size_t first = 0; first < signal.size(); first += kPassFrames) {
    pass(signal, sweep, first, std::min(kPassFrames, signal.size() - first), settings, state);
  }
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(filter_kernel);

void filter(Block& signal, Block* sweep, const FilterSettings& settings, FilterState& state) {
  HWY_DYNAMIC_DISPATCH(filter_kernel)(signal, sweep, settings, state);
}

}  // namespace adsr::dsp
#endif
