#pragma once

#include "adsr/io/audio/audio_reader.h"
#include "adsr/render/audio_source.h"
#include "adsr/score/score.h"

namespace adsr {

/// The recording multiplied by the score's envelope, with the recording's length, rate and
/// channels.
AudioSource shape_recording(const AudioReader& recording, Score score);

}  // namespace adsr
