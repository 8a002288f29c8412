#include "adsr/render/voice_filter.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adsr {

dsp::FilterSettings settings_of(const Filter& filter, const RangePosition& position,
                                SampleRate rate) {
  const auto octaves_of = [rate](double hertz) {
    return static_cast<float>(std::log2(std::numbers::pi * hertz / rate.per_second()));
  };
  const float highest = octaves_of(kHighestCutoff * rate.per_second());
  return {filter.type,
          static_cast<float>(1 / filter.q.at(position)),
          octaves_of(filter.cutoff.at(position)),
          static_cast<float>(filter.octaves.at(position)),
          std::min(octaves_of(kLowestCutoff), highest),
          highest};
}

VoiceFilter::SweepUntil VoiceFilter::sweep_from(Frame first,
                                                const dsp::FilterSettings& settings) const {
  const Stretch stretch = envelope_.stretch_at(lookup_time(first, rate_));
  const Frame end = stretch.end_frame(first, rate_);
  if (stretch.is_flat()) {
    return {dsp::Sweep::of({stretch.output_at(stretch.segment.begin)}, settings), end};
  }
  if (stretch.factor || stretch.power != 1 || stretch.segment.progress.degree > 1)
    return {std::nullopt, end};
  const dsp::Ramp ramp = stretch.segment.ramp_from(static_cast<double>(first), rate_);
  return {dsp::Sweep::of({stretch.peak * ramp.start, stretch.peak * ramp.scale, ramp.exponent},
                         settings),
          end};
}

void VoiceFilter::apply(dsp::Block& signal, Frame first, const dsp::FilterSettings& settings) {
  constexpr std::size_t kRetryAfter = 1024;  // Frames, by when a fast sweep may have slowed.
  std::span<float> frames = signal.samples();
  const auto pass_over = [&](std::size_t count) {
    frames = frames.subspan(count);
    first += static_cast<Frame>(count);
  };
  while (!frames.empty()) {
    const SweepUntil cutoff = sweep_from(first, settings);
    const auto left = [&] { return std::min(frames.size(), FrameRange{first, cutoff.end}.size()); };
    if (cutoff.sweep) {
      pass_over(dsp::filter_while_slow(frames.first(left()), *cutoff.sweep, settings, state_));
    }
    if (left() == 0) continue;
    const std::size_t tiles = (std::min(left(), kRetryAfter) - 1) / dsp::kFilterTile + 1;
    dsp::Block levels(std::min(tiles * dsp::kFilterTile, frames.size()));
    envelope_.fill(levels.samples(), first, rate_);
    dsp::filter_at_levels(frames.first(levels.size()), levels, settings, state_);
    pass_over(levels.size());
  }
}

}  // namespace adsr
