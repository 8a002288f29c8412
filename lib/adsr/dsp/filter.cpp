// A filter is a recurrence, but a linear one. So frames are cut into one strip for each lane, and
// all strips are filtered at once from a state of 0. Alongside, each lane works out its ring: what
// becomes of a state of (0, 1) without input. A short scalar pass then carries the true state from
// lane to lane, and its share of the ring is added in. One voice thus fills the vectors by itself.
//
// One ring serves for any state. Whatever the cutoff, a step multiplies the state by
// (1 - feed) I + cross A, with A = [-damping, -1; 1, 0]. So does any number of steps, for some two
// factors, and the ring is those factors: (-that of A, that of I).
#include "adsr/dsp/filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/filter.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/filter_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {
namespace {

constexpr std::size_t kStrips = kStreams * kLanes;
constexpr std::size_t kMostSteps = 64;  // Frames in a strip; more would leave the fastest cache.
constexpr std::size_t kPassFrames = kMostSteps * kStrips;

static_assert(kFilterTile % (kStrips * kQuadSteps) == 0 && kPassFrames % kFilterTile == 0);

// One pass over `kStrips * steps` frames.
template <FilterType Type>
class Pass {
 public:
  HWY_INLINE Pass(float* frames, std::size_t steps, float damping)
      : frames_(frames), steps_(steps), damping_(damping) {}

  // `coefficients(stream, step, place)` is called in order of steps; `place` is that in the quad.
  template <bool FindsRing, class CoefficientsAt>
  HWY_INLINE void filter(FilterState& state, const CoefficientsAt& coefficients) {
    for (std::size_t stream = 0; stream < kStreams; ++stream) read_input(stream);
    respond<FindsRing>(coefficients);
    carry(state);
    for (std::size_t stream = 0; stream < kStreams; ++stream) write_output(stream);
  }

  // A ring found so far still holds, if the coefficients do.
  HWY_INLINE void move_on() { frames_ += kStrips * steps_; }

 private:
  struct Step {
    Floats tap;  // The input, until the step has been taken.
    LaneState ring;
  };

  [[nodiscard]] HWY_INLINE float* frames_of(std::size_t stream) const {
    return frames_ + stream * kLanes * steps_;
  }

  HWY_INLINE void read_input(std::size_t stream) {
    const float* const frames = frames_of(stream);
    const std::size_t steps = steps_;
    for (std::size_t first = 0; first < steps; first += kQuadSteps) {
      load_strips(frames + first, steps, [&](std::size_t place, Floats input) HWY_ATTR {
        after_[first + place][stream].tap = input;
      });
    }
  }

  template <bool FindsRing, class CoefficientsAt>
  HWY_INLINE void respond(const CoefficientsAt& coefficients) {
    const Floats damping = splat(damping_);
    Streams<LaneState> driven;
    Streams<LaneState> ring;
    HWY_UNROLL(2)
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      driven[stream].band = driven[stream].low = ring[stream].band = splat(0);
      ring[stream].low = splat(1);
    }
    const std::size_t steps = steps_;
    for (std::size_t first = 0; first < steps; first += kQuadSteps) {
      HWY_UNROLL(4)
      for (std::size_t place = 0; place < kQuadSteps; ++place) {
        HWY_UNROLL(2)
        for (std::size_t stream = 0; stream < kStreams; ++stream) {
          Step& step = after_[first + place][stream];
          const auto [cross, feed] = coefficients(stream, first + place, place);
          const Floats loss = hn::MulAdd(cross, damping, feed);
          driven[stream].advance(hn::Sub(driven[stream].low, step.tap), cross, feed, loss);
          step.tap = driven[stream].template tap<Type>(damping);
          if constexpr (FindsRing) {
            ring[stream].advance(ring[stream].low, cross, feed, loss);
            step.ring.band = ring[stream].band;
            step.ring.low = ring[stream].low;
          }
        }
      }
    }
    HWY_UNROLL(2)
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      hn::Store(driven[stream].band, FloatTag(), &bands_[stream * kLanes]);
      hn::Store(driven[stream].low, FloatTag(), &lows_[stream * kLanes]);
    }
  }

  // Turns each strip's last state from 0 into its true first one, and leaves `state` after all.
  HWY_INLINE void carry(FilterState& state) {
    alignas(64) std::array<float, kStrips> ring_bands;
    alignas(64) std::array<float, kStrips> ring_lows;
    alignas(64) std::array<float, kStrips> kept_bands;
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      const LaneState& ring = after_[steps_ - 1][stream].ring;
      hn::Store(ring.band, FloatTag(), &ring_bands[stream * kLanes]);
      hn::Store(ring.low, FloatTag(), &ring_lows[stream * kLanes]);
      hn::Store(hn::MulAdd(ring.band, splat(damping_), ring.low), FloatTag(),
                &kept_bands[stream * kLanes]);
    }
    FilterState now = state;
    for (std::size_t i = 0; i < kStrips; ++i) {
      const FilterState first = now;
      now = {bands_[i] + kept_bands[i] * first.band + ring_bands[i] * first.low,
             lows_[i] - ring_bands[i] * first.band + ring_lows[i] * first.low};
      bands_[i] = first.band;
      lows_[i] = first.low;
    }
    state = now;
  }

  HWY_INLINE void write_output(std::size_t stream) {
    const Floats damping = splat(damping_);
    const Floats half = splat(0.5F);
    const LaneState start{hn::Load(FloatTag(), &bands_[stream * kLanes]),
                          hn::Load(FloatTag(), &lows_[stream * kLanes])};
    const LaneState turned{hn::MulAdd(start.band, damping, start.low), hn::Neg(start.band)};
    const Floats per_low = start.tap<Type>(damping);
    const Floats per_band = turned.tap<Type>(damping);
    float* const frames = frames_of(stream);
    const std::size_t steps = steps_;
    Floats before = hn::Mul(per_low, half);
    for (std::size_t first = 0; first < steps; first += kQuadSteps) {
      std::array<Floats, kQuadSteps> input;
      if constexpr (Type == FilterType::highpass) {
        load_strips(frames + first, steps,
                    [&](std::size_t place, Floats loaded) HWY_ATTR { input[place] = loaded; });
      }
      store_strips(frames + first, steps, [&](std::size_t place) HWY_ATTR {
        const Step& step = after_[first + place][stream];
        const Floats tap = hn::Mul(
            hn::MulAdd(step.ring.low, per_low, hn::MulAdd(step.ring.band, per_band, step.tap)),
            half);
        const Floats mean = hn::Add(before, tap);
        before = tap;
        if constexpr (Type == FilterType::highpass) return hn::Sub(input[place], mean);
        return mean;
      });
    }
  }

  std::array<Streams<Step>, kMostSteps> after_;
  alignas(64) std::array<float, kStrips> bands_;
  alignas(64) std::array<float, kStrips> lows_;
  float* frames_;
  std::size_t steps_;
  float damping_;
};

// The first frame of each strip of a stream.
HWY_INLINE Floats strip_starts(std::size_t stream, std::size_t steps) {
  return hn::Mul(hn::Add(hn::Iota(FloatTag(), 0), splat(static_cast<float>(stream * kLanes))),
                 splat(static_cast<float>(steps)));
}

template <FilterType Type>
HWY_FLATTEN void slow_pass(std::span<float> frames, const Sweep& cutoff,
                           const FilterSettings settings, FilterState& state) {
  const std::size_t steps = frames.size() / kStrips;
  const auto length = static_cast<float>(steps);
  const LaneSweep sweep{splat(static_cast<float>(cutoff.start)),
                        splat(static_cast<float>(cutoff.slope)),
                        splat(static_cast<float>(cutoff.exponent)), cutoff.exponent != 0};
  std::array<Coefficients, 3 * kStreams> knots;  // The start, middle and end of each stream.
  const Floats damping = splat(settings.damping);
  find_coefficients(
      knots.size(), settings,
      [&](std::size_t i) HWY_ATTR {
        return sweep.at(
            hn::Add(strip_starts(i / 3, steps), splat(length / 2 * static_cast<float>(i % 3))));
      },
      [&](std::size_t) HWY_ATTR { return damping; }, knots.data());
  Streams<Parabolas> paths;
  for (std::size_t stream = 0; stream < kStreams; ++stream)
    paths[stream].fit(&knots[3 * stream], length);
  Pass<Type>(frames.data(), steps, settings.damping)
      .template filter<true>(state, [&](std::size_t stream, std::size_t, std::size_t place)
                                        HWY_ATTR { return paths[stream].next(place); });
}

// For whole passes. They share one ring.
template <FilterType Type>
HWY_FLATTEN void still_passes(std::span<float> frames, float cutoff, const FilterSettings& settings,
                              FilterState& state) {
  Coefficients k;
  find_coefficients(
      1, settings, [&](std::size_t) HWY_ATTR { return splat(cutoff); },
      [&](std::size_t) HWY_ATTR { return splat(settings.damping); }, &k);
  const auto still = [&k](std::size_t, std::size_t, std::size_t) HWY_ATTR {
    return Coefficients{k.cross, k.feed};
  };
  Pass<Type> pass(frames.data(), kMostSteps, settings.damping);
  pass.template filter<true>(state, still);
  for (std::size_t done = kPassFrames; done < frames.size(); done += kPassFrames) {
    pass.move_on();
    pass.template filter<false>(state, still);
  }
}

// Both have room up to the end of their last tile.
template <FilterType Type>
HWY_FLATTEN void exact_pass(std::span<float> frames, float* levels, const FilterSettings settings,
                            FilterState& state) {
  const std::size_t spare = (kFilterTile - frames.size() % kFilterTile) % kFilterTile;
  const std::size_t steps = (frames.size() + spare) / kStrips;
  std::fill_n(frames.data() + frames.size(), spare, 0.0F);
  std::fill_n(levels + frames.size(), spare, 0.0F);
  Streams<std::array<Coefficients, kMostSteps>> moving;
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    Coefficients* const path = moving[stream].data();
    for (std::size_t first = 0; first < steps; first += kQuadSteps) {
      load_strips(levels + stream * kLanes * steps + first, steps,
                  [&](std::size_t place, Floats level)
                      HWY_ATTR { path[first + place].cross = level; });
    }
    find_coefficients(
        steps, settings,
        [&](std::size_t step) HWY_ATTR {
          return hn::MulAdd(path[step].cross, splat(settings.sweep_octaves),
                            splat(settings.cutoff));
        },
        [&](std::size_t) HWY_ATTR { return splat(settings.damping); }, path);
    // Coefficients of 0 hold the state still past the last frame.
    Floats left = hn::Sub(splat(static_cast<float>(frames.size())), strip_starts(stream, steps));
    for (std::size_t step = 0; spare > 0 && step < steps; ++step, left = hn::Sub(left, splat(1))) {
      path[step].cross = hn::IfThenElseZero(hn::Gt(left, splat(0)), path[step].cross);
      path[step].feed = hn::IfThenElseZero(hn::Gt(left, splat(0)), path[step].feed);
    }
  }
  Pass<Type>(frames.data(), steps, settings.damping)
      .template filter<true>(
          state, [&](std::size_t stream, std::size_t step, std::size_t) HWY_ATTR {
            return Coefficients{moving[stream][step].cross, moving[stream][step].feed};
          });
}

template <class Function>
Function of_type(FilterType type, Function lowpass, Function highpass, Function bandpass) {
  return type == FilterType::lowpass ? lowpass : type == FilterType::highpass ? highpass : bandpass;
}

}  // namespace

std::size_t filter_while_slow_kernel(std::span<float> frames, Sweep sweep,
                                     const FilterSettings& settings, FilterState& state) {
  std::size_t done = sweep.slope == 0 ? frames.size() / kPassFrames * kPassFrames : 0;
  if (done > 0) {
    of_type(settings.type, still_passes<FilterType::lowpass>, still_passes<FilterType::highpass>,
            still_passes<FilterType::bandpass>)(frames.first(done), static_cast<float>(sweep.start),
                                                settings, state);
  }
  const auto pass = of_type(settings.type, slow_pass<FilterType::lowpass>,
                            slow_pass<FilterType::highpass>, slow_pass<FilterType::bandpass>);
  while (frames.size() - done >= kFilterTile) {
    const std::size_t count =
        std::min(kPassFrames, (frames.size() - done) / kFilterTile * kFilterTile);
    const Sweep last = sweep.after(count);
    if (!sweep.is_slow(last, kMostSteps, settings)) break;
    pass(frames.subspan(done, count), sweep, settings, state);
    sweep = last;
    done += count;
  }
  return done;
}

void filter_at_levels_kernel(std::span<float> frames, Block& levels, const FilterSettings& settings,
                             FilterState& state) {
  const auto pass = of_type(settings.type, exact_pass<FilterType::lowpass>,
                            exact_pass<FilterType::highpass>, exact_pass<FilterType::bandpass>);
  for (std::size_t first = 0; first < frames.size(); first += kPassFrames) {
    pass(frames.subspan(first, std::min(kPassFrames, frames.size() - first)), levels.data() + first,
         settings, state);
  }
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(filter_while_slow_kernel);
HWY_EXPORT(filter_at_levels_kernel);

Sweep Sweep::of(const Ramp& level, const FilterSettings& settings) {
  const double slope =
      settings.sweep_octaves * level.scale * (level.exponent == 0 ? 1 : level.exponent);
  return {settings.cutoff + settings.sweep_octaves * level.start, slope,
          slope == 0 ? 0 : level.exponent};
}

Sweep Sweep::after(std::size_t frames) const {
  const auto length = static_cast<double>(frames);
  if (exponent == 0) return {start + slope * length, slope, 0};
  const double grown = std::expm1(exponent * length);
  return {start + slope * grown / exponent, slope * (1 + grown), exponent};
}

bool Sweep::is_slow(const Sweep& last, std::size_t span, const FilterSettings& settings) const {
  // For the logarithms of the cutoff and of its slope together: a sixteenth of an octave.
  constexpr double kMostMovement = std::numbers::ln2 / 16;
  const auto side_of = [&settings](double octaves) {
    return octaves < settings.lowest ? -1 : octaves > settings.highest ? 1 : 0;
  };
  const double steepest = std::max(std::abs(slope), std::abs(last.slope));
  const double speed = steepest * std::numbers::ln2 + std::abs(exponent);
  return speed * static_cast<double>(span) <= kMostMovement &&
         side_of(start) == side_of(last.start);
}

std::size_t filter_while_slow(std::span<float> frames, Sweep sweep, const FilterSettings& settings,
                              FilterState& state) {
  return HWY_DYNAMIC_DISPATCH(filter_while_slow_kernel)(frames, sweep, settings, state);
}

void filter_at_levels(std::span<float> frames, Block& levels, const FilterSettings& settings,
                      FilterState& state) {
  HWY_DYNAMIC_DISPATCH(filter_at_levels_kernel)(frames, levels, settings, state);
}

}  // namespace adsr::dsp
#endif
