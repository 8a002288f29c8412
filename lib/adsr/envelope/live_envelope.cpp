#include "adsr/envelope/live_envelope.h"

#include <algorithm>
#include <utility>

#include "adsr/envelope/lengths.h"
#include "adsr/envelope/validate.h"

namespace adsr {
namespace {

// What a NaN falls back on.
Adsr settings_behind(const Envelope& envelope) {
  return within_range(envelope.made_from.value_or(Adsr{.sustain = sustain_of(envelope)}), {});
}

}  // namespace

LiveEnvelope::LiveEnvelope(Envelope envelope, SampleRate rate)
    : envelope_(std::make_shared<const Envelope>(accepted(std::move(envelope)))),
      settings_(settings_behind(*envelope_)),
      retrigger_(envelope_->retrigger),
      has_own_retrigger_(retrigger_ != retrigger_of(settings_)),
      now_{0, rate} {}

Course LiveEnvelope::held_course() const {
  return set_stages_ ? Course{set_stages_->held} : Course{envelope_->stages, envelope_->loop};
}

Course LiveEnvelope::release_course() const {
  using StageSpan = std::span<const Stage>;
  return {set_stages_ ? StageSpan(set_stages_->release) : StageSpan(envelope_->release_stages),
          {},
          true};
}

bool LiveEnvelope::is_multiplied() const {
  return gate_ == GateState::low && envelope_->early_release == EarlyRelease::multiply;
}

bool LiveEnvelope::runs_held_stages() const {
  return gate_ == GateState::high || gate_ == GateState::finishing || is_multiplied();
}

double LiveEnvelope::raw_level() const {
  if (gate_ == GateState::idle) return 0;
  return (runs_held_stages() ? held_.level_at(now_, kNow) : 1) *
         (gate_ == GateState::low ? release_.level_at(now_, kNow) : 1);
}

// Leaves each stage that has no frame left, or that ends within `reach`.
void LiveEnvelope::settle(Seconds reach) {
  const auto is_over = [&](const Cursor& cursor) {
    return cursor.end_frame() <= now_.frame || (reach > kNow && cursor.end(now_) <= reach);
  };
  while (runs_held_stages()) {
    if (gate_ == GateState::finishing && held_.is_through()) {
      begin_release(held_.begin(now_));
    } else if (is_over(held_)) {
      held_.advance(held_course(), now_);
    } else {
      break;
    }
  }
  while (gate_ == GateState::low && is_over(release_)) {
    const Course course = release_course();
    if (release_.index() + 1 == course.stages.size()) {
      gate_ = GateState::idle;
    } else {
      release_.advance(course, now_);
    }
  }
}

void LiveEnvelope::begin_release(Seconds when) {
  while (held_.end(now_) <= when + kCoincident) held_.advance(held_course(), now_);
  gate_ = GateState::low;
  const double level = is_multiplied() ? 1 : held_.level_at(now_, when);
  release_.start(release_course(), now_, when, level, false);
}

void LiveEnvelope::pass(Frame frames) noexcept {
  now_.frame += frames;
  settle(kNow);
}

void LiveEnvelope::note_on() noexcept {
  settle(kCoincident);
  const bool is_high = gate_ == GateState::high || gate_ == GateState::finishing;
  if (retrigger_ != Retrigger::legato || !is_high) {
    const double level = retrigger_ == Retrigger::zero ? 0 : raw_level();
    held_.start(held_course(), now_, kNow, level, retrigger_ == Retrigger::slope);
  }
  gate_ = GateState::high;
  settle(kNow);
}

void LiveEnvelope::note_off() noexcept {
  if (gate_ != GateState::high) return;
  if (envelope_->early_release == EarlyRelease::finish && !held_.is_through()) {
    gate_ = GateState::finishing;
  } else {
    begin_release(kNow);
  }
  settle(kNow);
}

void LiveEnvelope::set_rate(SampleRate rate) noexcept {
  held_.change_rate(now_, rate);
  release_.change_rate(now_, rate);
  now_.rate = rate;
  settle(kNow);
}

bool LiveEnvelope::set(const Adsr& settings) noexcept {
  settings_ = within_range(settings, settings_);
  if (!has_own_retrigger_) retrigger_ = retrigger_of(settings_);
  AdsrStages stages = stages_of(settings_);
  bool changes = runs_held_stages() && held_.change_course(held_course(), {stages.held}, now_);
  if (gate_ == GateState::low)
    changes |= release_.change_course(release_course(), {stages.release, {}, true}, now_);
  set_stages_ = std::move(stages);
  settle(kNow);
  return changes;
}

std::string_view LiveEnvelope::stage() const noexcept {
  if (gate_ == GateState::idle) return kIdleName;
  const bool is_low = gate_ == GateState::low;
  const std::span<const Stage> stages = (is_low ? release_course() : held_course()).stages;
  const std::size_t index = (is_low ? release_ : held_).index();
  if (index == stages.size()) return kSustainName;
  const std::string_view name = stages[index].name;
  // The next set() would overwrite a name in place.
  return set_stages_ ? *std::find(kAdsrNames.begin(), kAdsrNames.end(), name) : name;
}

dsp::Levels LiveEnvelope::levels() const noexcept {
  if (gate_ == GateState::idle) return {};
  const double peak = envelope_->peak;
  const double power = envelope_->power;
  if (is_multiplied()) return {held_.ramp(now_), release_.ramp(now_), peak, power};
  return {(gate_ == GateState::low ? release_ : held_).ramp(now_), std::nullopt, peak, power};
}

Frame LiveEnvelope::frames_left() const noexcept {
  Frame end = now_.frame + kLastFrame;
  if (runs_held_stages()) end = held_.end_frame();
  if (gate_ == GateState::low) end = std::min(end, release_.end_frame());
  return end - now_.frame;
}

}  // namespace adsr
