#pragma once

#include <optional>

#include "adsr/core/error.h"
#include "adsr/render/audio_source.h"
#include "adsr/render/plan.h"

namespace adsr {

struct RenderSettings {
  std::optional<int> channels;    ///< 1 or 2. By default 2 only where something is panned.
  std::optional<Seconds> length;  ///< Cuts or pads. By default, until the last voice goes idle.
};

/// 2 where something is panned, and else 1.
int default_channels(const Plan& plan);

/// The sound of a score. Throws InputError past the limit on output.
AudioSource render(Score score, const RenderSettings& settings, Warnings& warnings);

/// The sum of a score's amplitude envelopes, each times its note's velocity and gain, on one
/// channel.
AudioSource render_envelope(Score score, Frame frames);

}  // namespace adsr
