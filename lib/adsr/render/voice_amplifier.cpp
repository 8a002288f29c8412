#include "adsr/render/voice_amplifier.h"

#include <algorithm>

#include "adsr/dsp/mix.h"

namespace adsr {
namespace {

// In frames. From a shorter stretch on, as in a fast loop, multiplying by each level is quicker.
constexpr std::size_t kShortestStretch = 32;

// The envelope over some frames of a stretch, if that is a straight line.
std::optional<dsp::Ramp> straight_level(const Stretch& stretch, FrameRange frames,
                                        SampleRate rate) {
  if (stretch.is_flat()) return dsp::Ramp{stretch.output_at(stretch.segment.begin)};
  // A stage shorter than a frame may be too steep for a float.
  if (!stretch.is_straight() || frames.size() == 1) return {};
  const dsp::Ramp ramp = stretch.segment.ramp_from(static_cast<double>(frames.begin), rate);
  return dsp::Ramp{stretch.peak * ramp.start, stretch.peak * ramp.scale};
}

}  // namespace

void VoiceAmplifier::prepare(NoteGain gain, FrameRange frames) {
  while (!frames.empty() && first_lines_.size() < kMostFirstLines) {
    std::optional<GainLines> lines = product_from(gain, frames.begin, 1);
    if (!lines) return;
    lines->frames = lines->frames.within(frames);
    frames.begin = first_lines_.push_back(*lines).frames.end;
  }
}

std::optional<GainLines> VoiceAmplifier::product_from(NoteGain& gain, Frame first,
                                                      std::size_t shortest) const {
  const GainLines& gains = gain.lines_from(first, rate_);
  GainLines product{{first, gains.frames.end}};
  if (product.frames.size() < shortest) return {};
  const Stretch stretch = envelope_.stretch_at(lookup_time(first, rate_));
  product.frames.end = std::min(product.frames.end, stretch.end_frame(first, rate_));
  if (product.frames.size() < shortest || !(stretch.is_flat() || gains.is_flat())) return {};
  const std::optional<dsp::Ramp> level = straight_level(stretch, product.frames, rate_);
  if (!level) return {};
  for (std::size_t channel = 0; channel < 2; ++channel) {
    const double start = gains.at(first, channel);
    product.start[channel] = start * level->start;
    product.step[channel] = start * level->scale + gains.step[channel] * level->start;
  }
  return product;
}

std::optional<GainLines> VoiceAmplifier::lines_from(NoteGain& gain, Frame first) const {
  for (const GainLines& lines : first_lines_) {
    if (first < lines.frames.end) return lines;
  }
  constexpr std::size_t kShortest = 256;  // Frames. Shorter lines cost more to find than they save.
  return product_from(gain, first, kShortest);
}

void VoiceAmplifier::add_to(const MixBlock& mix, NoteGain& gain, std::span<float> signal) const {
  const auto signal_in = [&](FrameRange part) {
    return signal.subspan(static_cast<std::size_t>(part.begin - mix.frames.begin), part.size());
  };
  // Returns the frame after the last that it has added.
  const auto add = [&](const GainLines& gains, FrameRange left, dsp::Line level = {}) {
    const FrameRange line = gains.frames.within(left);
    for (std::size_t channel = 0; channel < mix.channel_count(); ++channel) {
      dsp::add_scaled(mix.samples(channel, line), signal_in(line),
                      gains.line_from(line.begin, channel), level);
    }
    return line.end;
  };
  FrameRange rest = mix.frames;
  for (const GainLines& gains : first_lines_) {
    if (!gains.frames.within(rest).empty()) rest.begin = add(gains, rest);
  }
  while (!rest.empty()) {
    const Stretch stretch = envelope_.stretch_at(lookup_time(rest.begin, rate_));
    FrameRange part = rest.within({rest.begin, stretch.end_frame(rest.begin, rate_)});
    const std::optional<dsp::Ramp> straight =
        part.size() < kShortestStretch ? std::nullopt : straight_level(stretch, part, rate_);
    if (!straight) {
      part = rest;
      dsp::Block levels(part.size());
      envelope_.fill(levels.samples(), part.begin, rate_);
      dsp::multiply(signal_in(part), levels.samples());
    }
    rest.begin = part.end;
    const dsp::Ramp level = straight.value_or(dsp::Ramp{1});
    for (FrameRange left = part; !left.empty();) {
      const double start = level.start + level.scale * static_cast<double>(left.begin - part.begin);
      left.begin = add(gain.lines_from(left.begin, rate_), left,
                       {static_cast<float>(start), static_cast<float>(level.scale)});
    }
  }
}

}  // namespace adsr
