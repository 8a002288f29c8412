#include "adsr/render/render.h"

#include <fmt/format.h>

#include <memory>
#include <utility>

#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/render/mixer.h"
#include "adsr/render/voice.h"

namespace adsr {
namespace {

struct PlannedScore {
  PlannedScore(Score owned, Seconds cut) : score(std::move(owned)), plan(score, cut) {}

  Score score;
  Plan plan;
};

bool is_panned(const Score& score) {
  for (std::size_t note = 0; note < score.notes.size(); ++note) {
    if (pan_of(score, note) != 0) return true;
  }
  return false;
}

void warn_of_silent_notes(const Score& score, Warnings& warnings) {
  std::size_t count = 0;
  for (std::size_t note = 0; note < score.notes.size(); ++note) {
    if (OscillatorBank(score, note).passes_half_rate()) ++count;
  }
  if (count == 0) return;
  warnings.push_back(fmt::format("{} at or above half the rate ({} Hz), where a wave is silent",
                                 counted(count, "note"), score.rate.per_second() / 2.0));
}

AudioSource source_of(const std::shared_ptr<const PlannedScore>& planned, int channels,
                      Frame frames) {
  return {planned->score.rate, channels, frames,
          [=](const AudioSink& sink) { mix(planned->plan, channels, frames, sink); }};
}

}  // namespace

AudioSource render(Score score, const RenderSettings& settings, Warnings& warnings) {
  const int channels = settings.channels.value_or(is_panned(score) ? 2 : 1);
  if (channels != 1 && channels != 2) throw InputError("the output has 1 or 2 channels");
  if (settings.length && !(*settings.length >= Seconds(0) && *settings.length <= limits::kOutput)) {
    throw InputError(fmt::format("a length of {} s is outside the limit of 0 to 24 hours",
                                 settings.length->count()));
  }
  const auto planned =
      std::make_shared<const PlannedScore>(std::move(score), settings.length.value_or(kNever));
  warn_of_silent_notes(planned->score, warnings);
  const Seconds length = settings.length.value_or(planned->plan.end());
  return source_of(planned, channels, planned->score.rate.frame_at(length));
}

AudioSource render_envelope(Score score, Frame frames) {
  for (Instrument& instrument : score.instruments) {
    instrument.oscillators = {{.wave = Wave::dc}};
    instrument.filter.reset();
    instrument.pitch.reset();
    instrument.gain = 1;
  }

  const Seconds cut = score.rate.time_of(frames);
  return source_of(std::make_shared<const PlannedScore>(std::move(score), cut), 1, frames);
}

}  // namespace adsr
