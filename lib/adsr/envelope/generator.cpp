#include "adsr/envelope/generator.h"

#include <utility>

#include "adsr/envelope/playback.h"

namespace adsr {

struct Generator::State {
  State(Envelope envelope, SampleRate sample_rate)
      : table(std::move(envelope)), rate(sample_rate) {}

  StageTable table;
  SampleRate rate;
  Playback playback;
  Frame next_frame = 0;
};

Generator::Generator(Envelope envelope, SampleRate rate)
    : state_(std::make_unique<State>(std::move(envelope), rate)) {
  static_cast<void>(level());  // The first kernel call detects the processor; do that here.
}

Generator::Generator(Generator&& other) noexcept = default;
Generator& Generator::operator=(Generator&& other) noexcept = default;
Generator::~Generator() = default;

void Generator::note_on() noexcept {
  // Counting from each new note keeps times small, and so precise, however long the host runs.
  if (!active()) reset();
  state_->playback.note_on(state_->table, state_->rate.time_of(state_->next_frame));
}

void Generator::note_off() noexcept {
  state_->playback.note_off(state_->rate.time_of(state_->next_frame));
}

void Generator::reset() noexcept {
  state_->playback = {};
  state_->next_frame = 0;
}

void Generator::fill(std::span<float> out) noexcept {
  fill_envelope(out, state_->next_frame, state_->rate, state_->playback);
  state_->next_frame += static_cast<Frame>(out.size());
}

std::string_view Generator::stage() const noexcept {
  return state_->playback.stretch_at(lookup_time(state_->next_frame, state_->rate)).stage().name;
}

float Generator::level() const noexcept {
  float level = 0;
  fill_envelope({&level, 1}, state_->next_frame, state_->rate, state_->playback);
  return level;
}

bool Generator::active() const noexcept {
  return lookup_time(state_->next_frame, state_->rate) < state_->playback.end();
}

}  // namespace adsr
