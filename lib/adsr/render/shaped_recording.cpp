#include "adsr/render/shaped_recording.h"

#include <algorithm>
#include <vector>

#include "adsr/render/render.h"

namespace adsr {

AudioSource shape_recording(const Recording& recording, Score score) {
  score.rate = recording.rate;
  const AudioSource envelope = render_envelope(std::move(score), recording.frames);
  const auto play = [recording, envelope](const AudioSink& sink) {
    constexpr std::size_t kMostSamples = 1 << 17;
    const auto channels = static_cast<std::size_t>(recording.channels);
    std::vector<float> samples;
    recording.rewind();
    envelope.play([&](std::span<const float> levels) {
      while (!levels.empty()) {
        const std::size_t frames = std::min(levels.size(), kMostSamples / channels);
        samples.resize(frames * channels);
        recording.read(samples);
        for (std::size_t channel = 0; channel < channels; ++channel) {
          for (std::size_t i = 0; i < frames; ++i) samples[i * channels + channel] *= levels[i];
        }
        sink(samples);
        levels = levels.subspan(frames);
      }
    });
  };
  return {recording.rate, recording.channels, recording.frames, play};
}

}  // namespace adsr
