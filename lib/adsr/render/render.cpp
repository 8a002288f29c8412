#include "adsr/render/render.h"

#include <fmt/format.h>

#include <algorithm>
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

void warn_of_silent_notes(const Score& score, Warnings& warnings) {
  std::size_t count = 0;
  for (std::size_t note = 0; note < score.notes.size(); ++note) {
    if (OscillatorBank(score, note).passes_half_rate()) ++count;
  }
  if (count == 0) return;
  warnings.push_back(fmt::format("{} at or above half the rate ({} Hz), where a wave is silent",
                                 counted(count, "note"), score.rate.per_second() / 2.0));
}

void warn_of_late_changes(const Plan& plan, Warnings& warnings) {
  const Score& score = plan.score();
  std::size_t count = 0;
  plan.for_each_note([&](std::size_t note, const NoteChanges& played) {
    const std::uint32_t list = score.notes[note].changes;
    if (list == Note::kNoChanges || score.changes[list].is_shared()) return;
    if (!score.changes[list].all().empty() && played.empty()) ++count;
  });
  if (count == 0) return;
  warnings.push_back(
      fmt::format(R"({} ended before any of its changes; their "at" counts from the note's start)",
                  counted(count, "note")));
}

AudioSource source_of(const std::shared_ptr<const PlannedScore>& planned, int channels,
                      Frame frames) {
  return {planned->score.rate, channels, frames,
          [=](const AudioSink& sink) { mix(planned->plan, channels, frames, sink); }};
}

}  // namespace

int default_channels(const Plan& plan) {
  const auto pans = [](const LevelChange& level) { return level.pan.value_or(0) != 0; };
  bool is_panned = false;
  plan.for_each_note([&](std::size_t note, const NoteChanges& changes) {
    is_panned =
        is_panned || pan_of(plan.score(), note) != 0 || std::ranges::any_of(changes.levels, pans);
  });
  return is_panned ? 2 : 1;
}

AudioSource render(Score score, const RenderSettings& settings, Warnings& warnings) {
  if (settings.channels.value_or(1) != 1 && settings.channels != 2)
    throw InputError("the output has 1 or 2 channels");
  if (settings.length && !(*settings.length >= Seconds(0) && *settings.length <= limits::kOutput)) {
    throw InputError(fmt::format("a length of {} s is outside the limit of 0 to 24 hours",
                                 settings.length->count()));
  }
  const auto planned =
      std::make_shared<const PlannedScore>(std::move(score), settings.length.value_or(kNever));
  const int channels = settings.channels ? *settings.channels : default_channels(planned->plan);
  warn_of_silent_notes(planned->score, warnings);
  warn_of_late_changes(planned->plan, warnings);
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
