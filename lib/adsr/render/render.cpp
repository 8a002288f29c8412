#include "adsr/render/render.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/core/limits.h"
#include "adsr/dsp/mix.h"
#include "adsr/render/note_gain.h"
#include "adsr/render/surprises.h"

namespace adsr {

int default_channels(const Plan& plan) {
  const auto pans = [](const LevelChange& level) { return level.pan.value_or(0) != 0; };
  bool is_panned = false;
  plan.for_each_note([&](std::size_t note, const NoteChanges& changes) {
    is_panned =
        is_panned || pan_of(plan.score(), note) != 0 || std::ranges::any_of(changes.levels, pans);
  });
  return is_panned ? 2 : 1;
}

struct PlannedScore {
  PlannedScore(Score owned, Seconds cut) : score(std::move(owned)), plan(score, cut) {}

  Score score;
  Plan plan;
};

Rendering::Rendering(Score score, const RenderSettings& settings, Warnings& warnings) {
  if (settings.channels.value_or(1) != 1 && settings.channels != 2)
    throw InputError("the output has 1 or 2 channels");
  if (settings.length && !(*settings.length >= Seconds(0) && *settings.length <= limits::kOutput)) {
    throw InputError(fmt::format("a length of {} s is outside the limit of 0 to 24 hours",
                                 settings.length->count()));
  }
  planned_ =
      std::make_shared<const PlannedScore>(std::move(score), settings.length.value_or(kNever));
  const Plan& plan = planned_->plan;
  channels_ = settings.channels ? *settings.channels : default_channels(plan);
  frames_ = plan.score().rate.frame_at(settings.length.value_or(plan.end()));
  warn_of_surprises(plan, channels_, warnings);
}

const Score& Rendering::score() const {
  return planned_->score;
}

AudioSource Rendering::source_of(MixPart part) const {
  part.frames = part.frames.within({0, frames_});
  return {score().rate, channels_, static_cast<Frame>(part.frames.size()),
          [whole = *this, part](const AudioSink& sink) {
            mix(whole.planned_->plan, whole.channels_, whole.frames_, sink, part);
          },
          part.frames.begin};
}

AudioSource Rendering::whole() const {
  return source_of({});
}

AudioSource Rendering::chosen(FrameRange frames) const {
  MixPart part{frames};
  for (const Instrument& each : score().instruments) part.is_muted.push_back(each.is_left_out);
  return source_of(std::move(part));
}

AudioSource Rendering::stem(std::size_t instrument, FrameRange frames) const {
  MixPart part{frames, std::vector(score().instruments.size(), true)};
  part.is_muted[instrument] = false;
  return source_of(std::move(part));
}

AudioSource render(Score score, const RenderSettings& settings, Warnings& warnings) {
  return Rendering(std::move(score), settings, warnings).whole();
}

AudioSource render_envelope(Score score, Frame frames) {
  for (Instrument& instrument : score.instruments) {
    instrument.oscillators = {{.wave = Wave::dc}};
    instrument.filter.reset();
    instrument.pitch.reset();
    instrument.vibrato.reset();
    instrument.gain = 1;
  }
  const Seconds cut = score.rate.time_of(frames);
  const auto planned = std::make_shared<const PlannedScore>(std::move(score), cut);
  return {planned->score.rate, 1, frames,
          [=](const AudioSink& sink) { mix(planned->plan, 1, frames, sink); }};
}

Frame end_of_audio(const AudioSource& source) {
  constexpr float kHalfStep = 0x1p-24F;
  float peak = 0;
  Frame samples_before = 0;
  Frame sounding_samples = 0;
  source.play([&](std::span<const float> samples) {
    // The peak so far is enough, since the last sound never comes before the highest.
    peak = std::max(peak, dsp::peak_of(samples));
    const float silence = kHalfStep * std::min(peak, 1.0F);
    const auto last = std::find_if(samples.rbegin(), samples.rend(),
                                   [silence](float sample) { return std::abs(sample) > silence; });
    if (last != samples.rend()) sounding_samples = samples_before + (samples.rend() - last);
    samples_before += std::ssize(samples);
  });
  return source.first + (sounding_samples + source.channels - 1) / source.channels;
}

}  // namespace adsr
