#include "adsr/score/transcribe.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/score/keyboard.h"
#include "adsr/score/unpaired.h"

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;

// Follows the controllers of each channel, or track, and gives notes their sound.
class Controls {
 public:
  explicit Controls(bool tracks_sound_apart) : tracks_sound_apart_(tracks_sound_apart) {}

  void take(const PlayerEvent& event) {
    if (!event.is_for_all_channels()) return apply(event, source_of(event));
    fresh_state_.apply(event);
    for (auto& [number, source] : sources_) apply(event, source);
  }

  PlayedNote note_of(const PlayerEvent& on) {
    const Source& source = source_of(on);
    Note note{on.time, {}, Pitch::from_key(on.number), on.value};
    note.changes = source.list;
    return {note, on.number, source.state.program(), source.state.is_drum(on.channel)};
  }

  std::vector<ChangeList> finish() { return std::move(lists_); }

 private:
  struct Source {
    ChannelState state;
    int channel;
    std::uint32_t list;
    ChannelState::Sound sound{};  // As far as the list has it.
  };

  Source& source_of(const PlayerEvent& event) {
    const int number = tracks_sound_apart_ ? static_cast<int>(event.track) : event.channel;
    const auto [entry, is_new] = sources_.try_emplace(
        number, Source{fresh_state_, event.channel, static_cast<std::uint32_t>(lists_.size())});
    if (is_new) {
      lists_.emplace_back(true);
      record(event.time, entry->second);
    }
    return entry->second;
  }

  void apply(const PlayerEvent& event, Source& source) {
    source.state.apply(event);
    record(event.time, source);
  }

  void record(Seconds time, Source& source) {
    const ChannelState::Sound before =
        std::exchange(source.sound, source.state.sound(source.channel));
    const ChannelState::Sound& now = source.sound;
    lists_[source.list].add({time, now.gain != before.gain ? std::optional(now.gain) : std::nullopt,
                             now.pan != before.pan ? now.pan : std::nullopt, now.semitones});
  }

  bool tracks_sound_apart_;
  ChannelState fresh_state_;  // Of a channel that only the events for all have reached.
  std::map<int, Source> sources_;
  std::vector<ChangeList> lists_;
};

bool is_selected(const PlayerEvent& event, const TrackSelection& selection) {
  const auto keeps = [](const std::vector<int>& kept, int index) {
    return kept.empty() || std::ranges::count(kept, index + 1) > 0;
  };
  return keeps(selection.tracks, static_cast<int>(event.track)) &&
         keeps(selection.channels, event.channel % 16);
}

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

Transcription transcribe(const Performance& performance, const TrackSelection& selection,
                         Warnings& warnings) {
  const std::vector<bool> is_unpaired = find_unpaired(performance.events);
  Keyboard keyboard;
  Controls controls(performance.tracks_sound_apart);
  std::vector<PlayedNote> notes;
  for (std::size_t i = 0; i < performance.events.size(); ++i) {
    const PlayerEvent& event = performance.events[i];
    if (event.kind == Kind::note_on) {
      if (!is_selected(event, selection)) continue;
      notes.push_back(controls.note_of(event));
    } else if (event.kind != Kind::note_off && event.kind != Kind::track_end) {
      controls.take(event);
    }
    keyboard.take(event, is_unpaired[i]);
  }
  if (notes.empty() && !selection.keeps_all()) refuse_empty_selection(performance.events);
  const std::vector<Seconds> durations = keyboard.finish(warnings);
  std::vector<ChangeList> changes = controls.finish();
  for (std::size_t i = 0; i < notes.size(); ++i) {
    Note& note = notes[i].note;
    note.duration = durations[i];
    begin_under(changes[note.changes], note);
  }
  return {std::move(notes), std::move(changes)};
}

}  // namespace adsr
