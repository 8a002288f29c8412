#include "adsr/score/transcribe.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/score/controls.h"
#include "adsr/score/keyboard.h"
#include "adsr/score/routing.h"
#include "adsr/score/unpaired.h"

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;

bool is_selected(const PlayerEvent& event, const TrackSelection& selection) {
  const auto keeps = [](const std::vector<int>& kept, int index) {
    return kept.empty() || std::ranges::count(kept, index + 1) > 0;
  };
  return keeps(selection.tracks, static_cast<int>(event.track)) &&
         keeps(selection.channels, event.channel % kPortChannels);
}

// A selection that leaves nothing is a slip, so the message says what there is to choose from.
[[noreturn]] void refuse_empty_selection(std::span<const PlayerEvent> events) {
  std::set<std::size_t> tracks;
  std::set<int> channels;
  for (const PlayerEvent& event : events) {
    if (event.kind != Kind::note_on) continue;
    tracks.insert(event.track + 1);
    channels.insert(event.channel % kPortChannels + 1);
  }
  throw InputError(fmt::format(
      "the selection has no notes; there are notes on tracks [{}] and channels [{}]",
      shorten(fmt::format("{}", fmt::join(tracks, ", ")), 200), fmt::join(channels, ", ")));
}

void tell_of(UnplayedSet unplayed, Warnings& advice) {
  // In the order of Unplayed.
  constexpr std::array<std::string_view, UnplayedSet().size()> kNames{
      "the modulation wheel's vibrato (controller 1)",
      "portamento (controllers 65 and 84)",
      "mono mode (controller 126)",
      "the legato pedal (controller 68)",
      "the second hold pedal (controller 69)",
      "the tuning of single drums",
      "the parameters of a SoundFont",
      "the detuning of a part in hertz",
      "the routing of controllers to pitch",
      "a part that receives on another channel",
      "a tuning that no channel selects with registered parameter 3"};
  std::vector<std::string_view> names;
  for (std::size_t i = 0; i < kNames.size(); ++i) {
    if (unplayed[i]) names.push_back(kNames[i]);
  }
  if (names.empty()) return;
  advice.push_back(fmt::format("its pitch or timing depends on messages that are not played: {}",
                               fmt::join(names, "; ")));
}

}  // namespace

Transcription transcribe(Performance performance, const TrackSelection& selection,
                         Warnings& warnings, Warnings& advice) {
  if (!performance.tracks_sound_apart)
    performance.events = route_to_channels(std::move(performance.events));
  const std::vector<bool> is_unpaired = find_unpaired(performance.events);
  Keyboard keyboard;
  Controls controls(performance);
  std::vector<PlayedNote> notes;
  for (std::size_t i = 0; i < performance.events.size(); ++i) {
    const PlayerEvent& event = performance.events[i];
    if (event.kind == Kind::note_on) {
      if (!is_selected(event, selection)) continue;
      notes.push_back(controls.start_note(event));
    } else {
      controls.take(event);
    }
    keyboard.take(event, is_unpaired[i]);
  }
  if (notes.empty() && !selection.keeps_all()) refuse_empty_selection(performance.events);
  const std::vector<Seconds> durations = keyboard.finish(warnings);
  tell_of(controls.unplayed(), advice);
  std::vector<ChangeList> changes = controls.take_lists();
  for (std::size_t i = 0; i < notes.size(); ++i) {
    Note& note = notes[i].note;
    note.duration = durations[i];
    begin_under(changes[note.changes], note);
  }
  return {std::move(notes), std::move(changes)};
}

}  // namespace adsr
