#include "adsr/score/keyboard.h"

#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/core/time.h"

namespace adsr {

using Kind = PlayerEvent::Kind;

void Keyboard::take(const PlayerEvent& event, bool is_unpaired) {
  lift_timed_keys(event.time + kCoincident);
  if (event.kind == Kind::note_on) press(event, is_unpaired);
  if (event.kind == Kind::note_off) release(event, is_unpaired);
  if (event.kind == Kind::controller || event.kind == Kind::reset) control(event);
  if (event.kind == Kind::track_end) track_ends_[event.track] = event.time;
  last_time_ = std::max(last_time_, event.time);
}

std::vector<Seconds> Keyboard::finish(Warnings& warnings) {
  lift_timed_keys(kNever);
  std::size_t unended = 0;
  for (auto& [number, channel] : channels_) {
    damp(channel, last_time_, true);
    for (const auto& [place, note] : channel.unpaired) hold_until(note, track_ends_[place.second]);
    unended += channel.unpaired.size();
  }
  if (unended > 0) {
    warnings.push_back(
        fmt::format("{} without a note-off, ended with the track", counted(unended, "note")));
  }
  if (doubled_ > 0) {
    warnings.push_back(fmt::format("{} without a note-off, ended with the next note on the key",
                                   counted(doubled_, "note")));
  }
  return std::move(durations_);
}

void Keyboard::hold_until(std::size_t note, Seconds time) {
  // A duration that the file gave keeps its digits.
  const Seconds duration = time - strokes_[note].start;
  if (duration > durations_[note] + kCoincident) durations_[note] = duration;
  last_time_ = std::max(last_time_, time);
}

void Keyboard::press(const PlayerEvent& event, bool is_unpaired) {
  Channel& channel = channels_[event.channel];
  const auto [first, last] = channel.pedalled.equal_range(event.number);
  for (auto held = first; held != last; ++held) hold_until(held->second, event.time);
  channel.pedalled.erase(first, last);
  channel.last_struck[event.number] = event.time;
  ++channel.down[event.number];

  const std::size_t note = strokes_.size();
  strokes_.push_back({event.time, event.number});
  durations_.push_back(std::max(event.duration, Seconds(0)));
  if (event.duration >= Seconds(0)) {
    timed_lifts_.emplace(event.time + event.duration, event.channel, note);
  } else {
    (is_unpaired ? channel.unpaired : channel.pressed).insert({{event.number, event.track}, note});
  }
}

void Keyboard::release(const PlayerEvent& event, bool is_unpaired) {
  Channel& channel = channels_[event.channel];
  const auto lift_first = [&](Held& held, Held::key_type from, bool in_any_track) {
    const auto found = held.lower_bound(from);
    if (found == held.end() || found->first.first != event.number) return false;
    if (!in_any_track && found->first != from) return false;
    lift(channel, found->second, event.time);
    held.erase(found);
    return true;
  };
  if (is_unpaired) {
    lift_first(channel.unpaired, {event.number, 0}, true);
    return;
  }
  lift_first(channel.pressed, {event.number, event.track}, false);
  while (lift_first(channel.unpaired, {event.number, event.track}, false)) ++doubled_;
}

void Keyboard::control(const PlayerEvent& event) {
  Channel& channel = channels_[event.channel];
  const ChannelState before = channel.state;
  channel.state.apply(event);
  if (!channel.state.sostenuto_is_down()) {
    channel.caught.clear();
  } else if (!before.sostenuto_is_down()) {
    for (const auto& [key, count] : channel.down) channel.caught.insert(key);
  }
  if (ChannelState::lifts_all_keys(event)) {
    for (Held* const held : {&channel.pressed, &channel.unpaired}) {
      for (const auto& [place, note] : *held) lift(channel, note, event.time);
      held->clear();
    }
  }
  const bool damps_all = event.is_controller(controller::kAllSoundOff);
  if (damps_all || before.pedal_is_down() != channel.state.pedal_is_down() ||
      before.sostenuto_is_down() != channel.state.sostenuto_is_down()) {
    damp(channel, event.time, damps_all);
  }
}

void Keyboard::lift(Channel& channel, std::size_t note, Seconds time) {
  hold_until(note, time);
  const Stroke& stroke = strokes_[note];
  const bool struck_again = channel.last_struck[stroke.key] > stroke.start;
  if (--channel.down[stroke.key] == 0) channel.down.erase(stroke.key);
  if (channel.pedals_hold(stroke.key) && !struck_again) channel.pedalled.emplace(stroke.key, note);
}

void Keyboard::lift_timed_keys(Seconds until) {
  while (!timed_lifts_.empty()) {
    const auto [time, channel, note] = *timed_lifts_.begin();
    if (time > until) break;
    timed_lifts_.erase(timed_lifts_.begin());
    lift(channels_[channel], note, time);
  }
}

void Keyboard::damp(Channel& channel, Seconds time, bool damps_all) {
  std::multimap<int, std::size_t>& notes = channel.pedalled;
  for (int key = 0; key < kMidiKeys && !notes.empty(); ++key) {
    if (!damps_all && channel.pedals_hold(key)) continue;
    const auto [first, last] = notes.equal_range(key);
    for (auto held = first; held != last; ++held) hold_until(held->second, time);
    notes.erase(first, last);
  }
}

}  // namespace adsr
