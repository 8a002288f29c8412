#include "adsr/score/controls.h"

#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/limits.h"

namespace adsr {

using Kind = PlayerEvent::Kind;

Controls::Controls(const Performance& performance)
    : tracks_sound_apart_(performance.tracks_sound_apart),
      has_tunings_(std::ranges::any_of(performance.events, [](const PlayerEvent& event) {
        return event.kind == Kind::key_tuning ||
               (event.kind == Kind::scale_tuning && event.value != 0);
      })) {}

Controls::Source& Controls::source_of(const PlayerEvent& event) {
  const int number = tracks_sound_apart_ ? static_cast<int>(event.track) : event.channel;
  const auto known = sources_.find(number);
  if (known != sources_.end()) return known->second;
  return sources_.emplace(number, Source{ChannelState(event.channel), event.port()}).first->second;
}

void Controls::take(const PlayerEvent& event) {
  if (event.kind == Kind::track_end) return;
  if (event.kind == Kind::key_tuning) return retune(event);
  Source& source = source_of(event);
  if (event.kind == Kind::note_off) {
    source.keys_down = std::max(source.keys_down - 1, 0);
    const auto own = source.lanes.find(event.number);
    if (own != source.lanes.end()) own->second.is_down = false;
    return;
  }
  if (ChannelState::lifts_all_keys(event)) source.keys_down = 0;
  if (event.is_controller(controller::kAllSoundOff)) {
    // The notes so far stay silent, and later ones get new lists.
    for (const auto& [key, lane] : source.lanes) lists_[lane.list].add({event.time, 0});
    source.lanes.clear();
  }
  source.state.apply(event);
  follow(event, source);
}

void Controls::retune(const PlayerEvent& event) {
  tunings_[{event.port(), event.tuning}][event.number] = event.value;
  const int first = kPortChannels * event.port();
  for (auto each = sources_.lower_bound(first); each != sources_.lower_bound(first + kPortChannels);
       ++each) {
    if (each->second.lanes.contains(event.number)) follow(event, each->second);
  }
}

double Controls::pitch_of(const Source& source, int key) const {
  if (source.state.is_drum()) return key;
  if (const std::optional<std::uint16_t> program = source.state.tuning_program()) {
    const auto tuning = tunings_.find({source.port, *program});
    if (tuning != tunings_.end() && tuning->second.contains(key)) return tuning->second.at(key);
  }
  return key + source.state.scale_tuning(key);
}

void Controls::follow(const PlayerEvent& event, Source& source) {
  if (source.keys_down > 0) unplayed_ |= source.state.unplayed();
  has_selected_tuning_ |= source.state.tuning_program().has_value();
  for (auto& [key, lane] : source.lanes) {
    if (event.kind == Kind::key_tuning && key != event.number) continue;
    if (key != kAllKeys) {
      const double before = std::exchange(lane.key_pitch, pitch_of(source, key));
      if (!event.spares_sounding) lane.retuned += lane.key_pitch - before;
    }
    record(event.time, source.state, lane);
  }
}

void Controls::record(Seconds time, const ChannelState& state, Lane& lane) {
  constexpr double kFarthest = kMostPitchBend / 2;  // Keeps any two within one bend of each other.
  if (lane.is_down || !state.is_zone_member()) lane.bend = state.bend();
  Change change{
      .at = time,
      .bend = std::clamp(lane.bend + state.tuning() + lane.retuned, -kFarthest, kFarthest)};
  if (std::exchange(lane.gain, state.gain()) != state.gain()) change.gain = lane.gain;
  if (std::exchange(lane.pan, state.pan()) != state.pan()) change.pan = lane.pan;
  ChangeList& list = lists_[lane.list];
  const auto size = [&list] { return std::max(list.all().levels.size(), list.all().bends.size()); };
  change_count_ -= size();
  list.add(change);
  change_count_ += size();
  if (change_count_ > limits::kEvents) {
    throw InputError(fmt::format(
        "with a copy for each key that is tuned on its own, the changes exceed the limit of {}",
        limits::kEvents));
  }
}

PlayedNote Controls::start_note(const PlayerEvent& on) {
  Source& source = source_of(on);
  const bool moves_alone = has_tunings_ || source.state.is_zone_member();
  const auto [entry, is_new] = source.lanes.try_emplace(
      moves_alone ? on.number : kAllKeys, Lane{static_cast<std::uint32_t>(lists_.size())});
  if (is_new) lists_.emplace_back(true);
  Lane& lane = entry->second;
  lane.is_down = true;
  lane.key_pitch = pitch_of(source, on.number);
  record(on.time, source.state, lane);
  ++source.keys_down;
  unplayed_ |= source.state.unplayed();
  Note note{on.time, {}, Pitch::from_key(lane.key_pitch - lane.retuned), on.value};
  note.changes = lane.list;
  return {note, on.number, source.state.program(), source.state.is_drum()};
}

UnplayedSet Controls::unplayed() const {
  return UnplayedSet(unplayed_).set(static_cast<std::size_t>(Unplayed::unselected_tuning),
                                    !tunings_.empty() && !has_selected_tuning_);
}

}  // namespace adsr
