#pragma once

#include <memory>
#include <optional>

#include "adsr/core/error.h"
#include "adsr/render/audio_source.h"
#include "adsr/render/mixer.h"
#include "adsr/render/plan.h"

namespace adsr {

struct RenderSettings {
  std::optional<int> channels;    ///< 1 or 2. By default 2 only where something is panned.
  std::optional<Seconds> length;  ///< Cuts or pads. By default, until the last voice goes idle.
};

/// 2 where something is panned, and else 1.
int default_channels(const Plan& plan);

struct PlannedScore;

/// The sound of a score and of its parts, which all have the channels of the whole.
class Rendering {
 public:
  /// Throws InputError past the limit on output.
  Rendering(Score score, const RenderSettings& settings, Warnings& warnings);

  [[nodiscard]] const Score& score() const;

  /// With every instrument, even those that are left out.
  [[nodiscard]] AudioSource whole() const;

  /// The instruments that are not left out, in those of the frames that the whole has.
  [[nodiscard]] AudioSource chosen(FrameRange frames) const;

  /// The same for one instrument.
  [[nodiscard]] AudioSource stem(std::size_t instrument, FrameRange frames) const;

 private:
  [[nodiscard]] AudioSource source_of(MixPart part) const;

  std::shared_ptr<const PlannedScore> planned_;
  int channels_;
  Frame frames_;
};

/// The whole sound of a score. Throws InputError past the limit on output.
AudioSource render(Score score, const RenderSettings& settings, Warnings& warnings);

/// The sum of a score's amplitude envelopes, each times its note's velocity and gain, on one
/// channel.
AudioSource render_envelope(Score score, Frame frames);

/// The frame after the last that a 24-bit file of the source would not hold as silence, were its
/// peak at full scale. It plays the source.
Frame end_of_audio(const AudioSource& source);

}  // namespace adsr
