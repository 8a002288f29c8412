#include "adsr/score/transcribe.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/score/channel_state.h"

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;
constexpr int kDrumChannel = 9;

class Transcriber {
 public:
  Transcriber(const PartSelection& selection, bool tracks_sound_apart)
      : selection_(selection), tracks_sound_apart_(tracks_sound_apart) {}

  void take(const PlayerEvent& event) {
    lift_timed_keys(event.time + kCoincident);
    if (event.kind == Kind::track_end) {
      end_track(event);
    } else if (event.kind == Kind::note_on) {
      press(event);
    } else if (event.kind == Kind::note_off) {
      lift_oldest(event);
    } else {
      control(event);
    }
    last_time_ = std::max(last_time_, event.time);
  }

  std::vector<PlayedNote> finish(Warnings& warnings) {
    lift_timed_keys(kNever);
    for (auto& [number, channel] : channels_) lift_pedal(channel, last_time_);
    if (unended_ > 0) {
      warnings.push_back(
          fmt::format("{} without a note-off, ended with the track", counted(unended_, "note")));
    }
    if (const std::size_t changes = count_changes_within_notes(); changes > 0) {
      warnings.push_back(fmt::format(
          "not rendered: {} of volume, expression, pan or pitch bend within notes; a note keeps "
          "the values at its start",
          counted(changes, "change")));
    }
    return std::move(notes_);
  }

 private:
  using TrackAndKey = std::pair<std::size_t, int>;

  struct Channel {
    ChannelState state;
    std::multimap<TrackAndKey, std::size_t>
        pressed;                               // Equal keys stay in order: first on, first off.
    std::multimap<int, std::size_t> pedalled;  // By key.
    std::map<int, Seconds> last_struck;
  };

  // Notes that share a volume, pan, bend and program.
  struct Part {
    ChannelState state;
    std::vector<std::size_t> notes;
    std::vector<Seconds> changes;
  };

  Part& part_of(const PlayerEvent& event) {
    return parts_[tracks_sound_apart_ ? static_cast<int>(event.track) : event.channel];
  }

  [[nodiscard]] bool is_selected(const PlayerEvent& event) const {
    const auto keeps = [](const std::vector<int>& kept, int index) {
      return kept.empty() || std::ranges::count(kept, index + 1) > 0;
    };
    return keeps(selection_.tracks, static_cast<int>(event.track)) &&
           keeps(selection_.channels, event.channel % 16);
  }

  void end_note(std::size_t index, Seconds time) {
    Note& note = notes_[index].note;
    // A duration that the file gave keeps its digits.
    if (time - note.start > note.duration + kCoincident) note.duration = time - note.start;
    last_time_ = std::max(last_time_, time);
  }

  void press(const PlayerEvent& event) {
    if (!is_selected(event)) return;
    Channel& channel = channels_[event.channel];
    const auto [first, last] = channel.pedalled.equal_range(event.number);
    for (auto held = first; held != last; ++held) end_note(held->second, event.time);
    channel.pedalled.erase(first, last);
    channel.last_struck[event.number] = event.time;

    Part& part = part_of(event);
    const ChannelState::Sound sound = part.state.sound();
    const std::size_t index = notes_.size();
    notes_.push_back({{event.time, std::max(event.duration, Seconds(0)),
                       Pitch::from_key(std::clamp(event.number + sound.semitones, Pitch::kLowestKey,
                                                  Pitch::kHighestKey)),
                       event.value, sound.gain, sound.pan},
                      event.number,
                      part.state.program(),
                      event.channel % 16 == kDrumChannel});
    part.notes.push_back(index);
    if (event.duration >= Seconds(0)) {
      timed_lifts_.emplace(event.time + event.duration, event.channel, index);
    } else {
      channel.pressed.emplace(TrackAndKey{event.track, event.number}, index);
      channels_of_track_[event.track].insert(event.channel);
    }
  }

  void lift(Channel& channel, std::size_t index, Seconds time) {
    end_note(index, time);
    const PlayedNote& played = notes_[index];
    const bool struck_again = channel.last_struck[played.key] > played.note.start;
    if (channel.state.pedal_is_down() && !struck_again) channel.pedalled.emplace(played.key, index);
  }

  void lift_oldest(const PlayerEvent& event) {
    Channel& channel = channels_[event.channel];
    const TrackAndKey key{event.track, event.number};
    const auto oldest = channel.pressed.lower_bound(key);
    if (oldest == channel.pressed.end() || oldest->first != key) return;
    lift(channel, oldest->second, event.time);
    channel.pressed.erase(oldest);
  }

  void lift_timed_keys(Seconds until) {
    while (!timed_lifts_.empty()) {
      const auto [time, channel, index] = *timed_lifts_.begin();
      if (time > until) break;
      timed_lifts_.erase(timed_lifts_.begin());
      lift(channels_[channel], index, time);
    }
  }

  void lift_pedal(Channel& channel, Seconds time) {
    for (const auto& [key, index] : channel.pedalled) end_note(index, time);
    channel.pedalled.clear();
  }

  void control(const PlayerEvent& event) {
    Channel& channel = channels_[event.channel];
    Part& part = part_of(event);
    const ChannelState::Sound before = part.state.sound();
    part.state.apply(event);
    if (part.state.sound() != before) part.changes.push_back(event.time);
    channel.state.apply(event);
    if (ChannelState::lifts_all_keys(event)) {
      for (const auto& [key, index] : channel.pressed) lift(channel, index, event.time);
      channel.pressed.clear();
    }
    if (!channel.state.pedal_is_down()) lift_pedal(channel, event.time);
  }

  void end_track(const PlayerEvent& event) {
    for (const int number : channels_of_track_[event.track]) {
      auto& pressed = channels_[number].pressed;
      const auto first = pressed.lower_bound({event.track, 0});
      const auto last = pressed.lower_bound({event.track + 1, 0});
      for (auto held = first; held != last; ++held, ++unended_) end_note(held->second, event.time);
      pressed.erase(first, last);
    }
  }

  [[nodiscard]] std::size_t count_changes_within_notes() const {
    std::size_t count = 0;
    for (const auto& [number, part] : parts_) {
      auto next = part.notes.begin();
      Seconds held_until{0};
      for (const Seconds time : part.changes) {
        for (; next != part.notes.end() && notes_[*next].note.start <= time; ++next) {
          const Note& note = notes_[*next].note;
          if (note.start == time) break;
          held_until = std::max(held_until, note.start + note.duration);
        }
        if (time + kCoincident < held_until) ++count;
      }
    }
    return count;
  }

  const PartSelection& selection_;
  bool tracks_sound_apart_;
  std::vector<PlayedNote> notes_;
  std::map<int, Part> parts_;
  std::map<int, Channel> channels_;
  std::map<std::size_t, std::set<int>> channels_of_track_;
  std::set<std::tuple<Seconds, int, std::size_t>> timed_lifts_;
  std::size_t unended_ = 0;
  Seconds last_time_{0};
};

// A selection that leaves nothing is a slip, so the message says what there is to choose from.
[[noreturn]] void refuse_empty_selection(std::span<const PlayerEvent> events) {
  std::set<std::size_t> tracks;
  std::set<int> channels;
  for (const PlayerEvent& event : events) {
    if (event.kind != Kind::note_on) continue;
    tracks.insert(event.track + 1);
    channels.insert(event.channel % 16 + 1);
  }
  throw InputError(fmt::format(
      "the selection has no notes; there are notes on tracks [{}] and channels [{}]",
      shorten(fmt::format("{}", fmt::join(tracks, ", ")), 200), fmt::join(channels, ", ")));
}

}  // namespace

std::vector<PlayedNote> transcribe(const Performance& performance, const PartSelection& selection,
                                   Warnings& warnings) {
  Transcriber transcriber(selection, performance.tracks_sound_apart);
  for (const PlayerEvent& event : performance.events) transcriber.take(event);
  std::vector<PlayedNote> notes = transcriber.finish(warnings);
  if (notes.empty() && !selection.keeps_all()) refuse_empty_selection(performance.events);
  return notes;
}

}  // namespace adsr
