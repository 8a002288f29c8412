#include "adsr/dsp/filter_crowd.h"

#include <algorithm>
#include <utility>

#include "adsr/dsp/mix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adsr/dsp/filter_crowd.cpp"
#include <hwy/foreach_target.h>

#include "adsr/dsp/filter_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace adsr::dsp::HWY_NAMESPACE {
namespace {

using Member = FilterCrowd::Member;
using Members = std::span<const Member>;
constexpr std::size_t kSpan = FilterCrowd::kSpan;
constexpr std::size_t kKnots = 2 * FilterCrowd::kFrames / kSpan + 1;
constexpr std::size_t kSignalStride = sizeof(Block) / sizeof(float);  // They lie in one array.

// A value of each member, and 0 in the lanes past the last.
template <class ValueOf>
HWY_INLINE Floats lanes_of(Members members, const ValueOf& value_of) {
  alignas(64) std::array<float, kLanes> values{};
  for (std::size_t i = 0; i < members.size(); ++i)
    values[i] = static_cast<float>(value_of(members[i]));
  return hn::Load(FloatTag(), values.data());
}

// Up to kLanes voices.
template <std::size_t Channels>
struct Stream {
  Members members;
  Floats damping;
  std::array<Floats, Channels> gain_starts, gain_steps;  // Halved, for the mean of two taps.
  std::array<Coefficients, kKnots> knots;

  HWY_INLINE void take(Members taken, LaneState& state, const FilterSettings& bounds) {
    members = taken;
    damping = lanes_of(members, [](const Member& member) { return member.settings.damping; });
    state.band = lanes_of(members, [](const Member& member) { return member.state->band; });
    state.low = lanes_of(members, [](const Member& member) { return member.state->low; });
    for (std::size_t i = 0; i < Channels; ++i) {
      gain_starts[i] =
          lanes_of(members, [i](const Member& member) { return member.gains[i].start / 2; });
      gain_steps[i] =
          lanes_of(members, [i](const Member& member) { return member.gains[i].step / 2; });
    }
    const LaneSweep sweep{
        lanes_of(members, [](const Member& member) { return member.sweep.start; }),
        lanes_of(members, [](const Member& member) { return member.sweep.slope; }),
        lanes_of(members, [](const Member& member) { return member.sweep.exponent; }),
        std::ranges::any_of(members,
                            [](const Member& member) { return member.sweep.exponent != 0; })};
    find_coefficients(
        kKnots, bounds,
        [&](std::size_t knot) HWY_ATTR {
          return sweep.at(splat(static_cast<float>(static_cast<int>(knot)) * kSpan / 2));
        },
        [&](std::size_t) HWY_ATTR { return damping; }, knots.data());
  }

  HWY_INLINE void give_back(Floats band, Floats low) const {
    alignas(64) std::array<float, kLanes> bands;
    alignas(64) std::array<float, kLanes> lows;
    hn::Store(band, FloatTag(), bands.data());
    hn::Store(low, FloatTag(), lows.data());
    for (std::size_t i = 0; i < members.size(); ++i) *members[i].state = {bands[i], lows[i]};
  }
};

constexpr auto kFrameNumbers = [] {
  std::array<float, FilterCrowd::kFrames> numbers{};
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<float>(i);
  return numbers;
}();

// One span, from frame `first` of `signals`. Without channels, the signals are filtered in place.
// Each quad is loaded, filtered and mixed in one go, so that the shuffles run while the filter
// waits for its last step.
template <std::size_t Channels>
HWY_INLINE void filter_span(const Streams<Stream<Channels>>& streams, Streams<LaneState>& states,
                            float* signals, std::size_t first,
                            const std::array<float*, 2>& channels) {
  Streams<Parabolas> paths;
  HWY_UNROLL(2)
  for (std::size_t stream = 0; stream < kStreams; ++stream)
    paths[stream].fit(&streams[stream].knots[2 * first / kSpan], kSpan);
  for (std::size_t quad = first; quad < first + kSpan; quad += kQuadSteps) {
    const auto frames_of = [&](std::size_t stream) {
      return signals + stream * kLanes * kSignalStride + quad;
    };
    Streams<std::array<Floats, kQuadSteps>> steps;
    HWY_UNROLL(2)
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      load_strips(frames_of(stream), kSignalStride,
                  [&](std::size_t place, Floats input) HWY_ATTR { steps[stream][place] = input; });
    }
    std::array<std::array<Floats, kQuadSteps>, Channels> sums;
    HWY_UNROLL(4)
    for (std::size_t place = 0; place < kQuadSteps; ++place) {
      HWY_UNROLL(2)
      for (std::size_t stream = 0; stream < kStreams; ++stream) {
        const Stream<Channels>& voices = streams[stream];
        LaneState& state = states[stream];
        Floats& step = steps[stream][place];
        const Floats before = state.low;
        const auto [cross, feed] = paths[stream].next(place);
        state.advance(hn::Sub(before, step), cross, feed, hn::MulAdd(cross, voices.damping, feed));
        step = hn::Add(before, state.low);
        HWY_UNROLL(2)
        for (std::size_t channel = 0; channel < Channels; ++channel) {
          const Floats gain = hn::MulAdd(splat(kFrameNumbers[quad + place]),
                                         voices.gain_steps[channel], voices.gain_starts[channel]);
          Floats& sum = sums[channel][place];
          sum = stream == 0 ? hn::Mul(step, gain) : hn::MulAdd(step, gain, sum);
        }
      }
    }
    if constexpr (Channels == 0) {
      HWY_UNROLL(2)
      for (std::size_t stream = 0; stream < kStreams; ++stream) {
        store_strips(frames_of(stream), kSignalStride, [&](std::size_t place) HWY_ATTR {
          return hn::Mul(steps[stream][place], splat(0.5F));
        });
      }
    } else {
      HWY_UNROLL(2)
      for (std::size_t channel = 0; channel < Channels; ++channel)
        add_lane_sums(channels[channel] + quad, sums[channel].data());
    }
  }
}

// Up to `kStreams * kLanes` voices. Spare lanes filter old signals, at a gain of 0.
template <std::size_t Channels>
HWY_FLATTEN void add_voices(Members members, float* signals,
                            const std::array<float*, 2>& channels) {
  Streams<Stream<Channels>> streams;
  Streams<LaneState> states;
  const FilterSettings& bounds = members.front().settings;
  HWY_UNROLL(2)
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    const std::size_t count = std::min(kLanes, members.size());
    streams[stream].take(members.first(count), states[stream], bounds);
    members = members.subspan(count);
  }
  for (std::size_t first = 0; first < FilterCrowd::kFrames; first += kSpan)
    filter_span<Channels>(streams, states, signals, first, channels);
  HWY_UNROLL(2)
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    streams[stream].give_back(states[stream].band, states[stream].low);
  }
}

}  // namespace

void add_crowd_kernel(Members members, std::span<Block> signals,
                      const std::array<float*, 2>& channels) {
  constexpr std::size_t kAtOnce = kStreams * kLanes;
  const auto add = channels[0] == nullptr   ? add_voices<0>
                   : channels[1] == nullptr ? add_voices<1>
                                            : add_voices<2>;
  for (std::size_t first = 0; first < members.size(); first += kAtOnce) {
    add(members.subspan(first, std::min(kAtOnce, members.size() - first)), signals[first].data(),
        channels);
  }
}

}  // namespace adsr::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace adsr::dsp {

HWY_EXPORT(add_crowd_kernel);

FilterCrowd::FilterCrowd() {
  signals_.reserve(kVoices);
  for (std::size_t i = 0; i < kVoices; ++i)
    std::ranges::fill(signals_.emplace_back(kFrames).samples(), 0.0F);
}

void FilterCrowd::add_to(const std::array<float*, 2>& channels) {
  if (fills_vectors()) {
    const std::span<const Member> members(members_.data(), std::exchange(count_, 0));
    return HWY_DYNAMIC_DISPATCH(add_crowd_kernel)(members, signals_, channels);
  }
  const std::span<Block> filtered = filter();
  for (std::size_t i = 0; i < filtered.size(); ++i) {
    for (std::size_t channel = 0; channel < 2 && channels[channel] != nullptr; ++channel) {
      add_scaled({channels[channel], kFrames}, filtered[i].samples(), members_[i].gains[channel]);
    }
  }
}

std::span<Block> FilterCrowd::filter() {
  const std::span<const Member> members(members_.data(), count_);
  if (fills_vectors()) {
    HWY_DYNAMIC_DISPATCH(add_crowd_kernel)(members, signals_, {});
  } else {
    for (std::size_t i = 0; i < members.size(); ++i)
      filter_while_slow(signals_[i].samples(), members[i].sweep, members[i].settings,
                        *members[i].state);
  }
  return {signals_.data(), std::exchange(count_, 0)};
}

}  // namespace adsr::dsp
#endif
