#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "adsr/dsp/block.h"
#include "adsr/dsp/ramp.h"
#include "adsr/envelope/segment.h"

namespace adsr {

/// A time over which one formula gives an envelope's output, and its stage and gate stay the same.
struct Stretch {
  Segment segment{};
  std::optional<Segment> factor;  ///< The release, where it multiplies the stages.
  Seconds end = kNever;
  bool gate = false;
  double peak = 1;
  double power = 1;

  /// The segment whose name and beginning a report would give.
  [[nodiscard]] const Segment& stage() const { return factor ? *factor : segment; }

  [[nodiscard]] bool is_flat() const { return segment.is_flat() && !factor; }

  /// Whether the output is a straight line.
  [[nodiscard]] bool is_straight() const {
    return is_flat() || (!factor && power == 1 && segment.progress.is_straight());
  }

  /// The level before peak and power.
  [[nodiscard]] double raw_level_at(Seconds time) const;

  [[nodiscard]] double output_at(Seconds time) const;

  /// The formula for the kernels, with its index 0 at `position`, in frames.
  [[nodiscard]] dsp::Levels levels_from(double position, SampleRate rate) const;

  /// The frame after its last, given a frame that it covers.
  [[nodiscard]] Frame end_frame(Frame inside, SampleRate rate) const {
    return std::max(rate.frame_at(end), inside + 1);
  }
};

/// The instant at which to look up a frame's stretch: a boundary up to here is on the frame.
inline Seconds lookup_time(Frame frame, SampleRate rate) {
  return Seconds((static_cast<double>(frame) + kOnFrame) / rate.per_second());
}

/// Fills `out` with the frames from `first`. `source.stretch_at(time)` describes the envelope.
template <class Source>
void fill_envelope(std::span<float> out, Frame first, SampleRate rate, const Source& source) {
  while (!out.empty()) {
    const Stretch stretch = source.stretch_at(lookup_time(first, rate));
    const std::size_t left = FrameRange{first, stretch.end_frame(first, rate)}.size();
    const std::size_t count = std::min({left, out.size(), dsp::kBlockFrames});
    dsp::fill_levels(out.first(count), stretch.levels_from(static_cast<double>(first), rate));
    out = out.subspan(count);
    first += static_cast<Frame>(count);
  }
}

}  // namespace adsr
