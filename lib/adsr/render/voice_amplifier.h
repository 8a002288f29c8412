#pragma once

#include <optional>
#include <span>

#include "adsr/core/few.h"
#include "adsr/render/mix_block.h"
#include "adsr/render/note_gain.h"
#include "adsr/timeline/timeline.h"

namespace adsr {

/// A voice's amplitude envelope, times the gain of the note that is playing.
class VoiceAmplifier {
 public:
  VoiceAmplifier(Timeline envelope, SampleRate rate)
      : envelope_(std::move(envelope)), rate_(rate) {}

  /// Works out the first lines of the voice's first note. Most notes then need no more looking up.
  void prepare(NoteGain gain, FrameRange frames);

  /// The product of envelope and gain, for as long as it is a straight line. Its frames hold
  /// `first`, and may begin before it. None if it is curved, or too short to be worth having.
  [[nodiscard]] std::optional<GainLines> lines_from(NoteGain& gain, Frame first) const;

  /// Adds a signal to all the frames of `mix`. The signal is overwritten.
  void add_to(const MixBlock& mix, NoteGain& gain, std::span<float> signal) const;

 private:
  [[nodiscard]] std::optional<GainLines> product_from(NoteGain& gain, Frame first,
                                                      std::size_t shortest) const;

  static constexpr std::size_t kMostFirstLines = 5;

  Timeline envelope_;
  SampleRate rate_;
  Few<GainLines, kMostFirstLines> first_lines_;
};

}  // namespace adsr
