#include "adsr/io/midi/tonejs_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <utility>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/json/fields.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using json::Value;
using Kind = PlayerEvent::Kind;

const Value& required(const Value& object, std::string_view key) {
  if (object.type != json::Type::object) object.fail_expecting("an object");
  const Value* const member = object.find(key);
  if (member == nullptr) object.fail(fmt::format("the key \"{}\" is missing", key));
  return *member;
}

std::uint8_t read_byte(const Value& value) {
  return static_cast<std::uint8_t>(json::read_whole(value, 0, 127));
}

PlayerEvent event_at(const Value& object, Kind kind, PlayerEvent event) {
  event.time = Seconds(read_quantity(required(object, "time"), quantity::kNoteTime));
  event.kind = kind;
  return event;
}

// The file lists a track's controllers by number, so the order within an instant is lost. This is
// the one that makes sense: a reset first, then each parameter's number before its data, and last
// the number that ends their entry.
void order_within_instant(std::span<PlayerEvent> events) {
  using namespace controller;
  constexpr int kLast = std::numeric_limits<int>::max();
  std::array<int, 128> counts{};
  std::vector<std::pair<std::pair<int, int>, PlayerEvent>> ranked;
  for (const PlayerEvent& event : events) {
    const bool selects = event.number >= kUnregisteredFine && event.number <= kRegisteredCoarse;
    const bool deselects = event.number >= kRegisteredFine && selects && event.value == 1;
    const int round = event.number == kResetControllers ? -1
                      : deselects                       ? kLast
                                                        : counts[event.number]++;
    ranked.push_back({{round, selects ? 0 : 1}, event});
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& each) { return each.first; });
  std::ranges::transform(ranked, events.begin(), [](const auto& each) { return each.second; });
}

void order_controllers(std::span<PlayerEvent> events) {
  std::ranges::stable_sort(events, {}, &PlayerEvent::time);
  for (auto first = events.begin(); first != events.end();) {
    const auto last =
        std::ranges::upper_bound(first, events.end(), first->time, {}, &PlayerEvent::time);
    if (last - first > 1) order_within_instant({first, last});
    first = last;
  }
}

// Older exports, of MidiConvert, have the second key, and -1 where there is no value.
std::optional<int> read_setting(const Value* value, const Value* older, int highest) {
  if (value != nullptr) return static_cast<int>(json::read_whole(*value, 0, highest));
  if (older == nullptr || older->type == json::Type::null || json::read_number(*older) == -1)
    return std::nullopt;
  return static_cast<int>(json::read_whole(*older, 0, highest));
}

// Negative if it is neither a number nor Tone.js's name for one that bears on notes.
double controller_named(std::string_view key) {
  if (is_name(key, "sustain")) return controller::kPedal;
  if (is_name(key, "volume")) return controller::kVolume;
  if (is_name(key, "pan")) return controller::kPan;
  if (is_name(key, "resetcontrollers")) return controller::kResetControllers;
  return parse_number(key).value_or(-1);
}

void read_controls(const Value& track, const PlayerEvent& in_track,
                   std::vector<PlayerEvent>& events) {
  if (const Value* const controllers = track.find("controlchanges")) {
    const std::size_t first = events.size();
    for (const Value& changes : controllers->children) {
      const double number = controller_named(changes.key);
      if (number < 0 || number > 127) continue;
      changes.for_each([&](const Value& change) {
        PlayerEvent& event = events.emplace_back(event_at(change, Kind::controller, in_track));
        event.number = static_cast<std::uint8_t>(number);
        event.value = read_quantity(required(change, "value"), quantity::kLevel);
      });
    }
    order_controllers(std::span(events).subspan(first));
  }
  if (const Value* const bends = track.find("pitchbends")) {
    bends->for_each([&](const Value& bend) {
      events.push_back(event_at(bend, Kind::bend, in_track));
      events.back().value = read_quantity(required(bend, "value"), {Quantity::Unit::none, -1, 1});
    });
  }
}

std::uint8_t read_key(const Value& note) {
  const Value* const name = note.find("name");
  if (name == nullptr || note.find("midi") != nullptr) return read_byte(required(note, "midi"));
  const double key = read_pitch(*name).key;
  if (key < 0 || key > 127 || key != std::floor(key)) name->fail_expecting("one of MIDI's keys");
  return static_cast<std::uint8_t>(key);
}

void read_notes(const Value& track, const PlayerEvent& in_track, std::vector<PlayerEvent>& events) {
  const Value* const notes = track.find("notes");
  if (notes == nullptr) return;
  const Value* const instrument = track.find("instrument");
  const Value* const number = instrument != nullptr ? instrument->find("number") : nullptr;
  events.push_back(in_track);
  events.back().kind = Kind::program;
  events.back().number = static_cast<std::uint8_t>(
      read_setting(number, track.find("instrumentnumber"), 127).value_or(0));
  if (const Value* const drums = track.find("ispercussion");
      drums != nullptr && drums->number != 0) {
    events.push_back({{}, Kind::drum_mode, 0, in_track.channel, in_track.track, 1});
  }
  notes->for_each([&](const Value& note) {
    PlayerEvent event = event_at(note, Kind::note_on, in_track);
    event.number = read_key(note);
    event.duration = Seconds(read_quantity(required(note, "duration"), quantity::kNoteTime));
    const Value* const velocity = note.find("velocity");
    event.value = velocity != nullptr ? read_quantity(*velocity, quantity::kLevel) : 1;
    events.push_back(event);
  });
}

}  // namespace

bool is_tonejs(const Value& root) {
  return root.find("tracks") != nullptr && root.find("notes") == nullptr;
}

Performance read_tonejs(const Value& root) {
  const Value& tracks = required(root, "tracks");
  std::size_t note_count = 0;
  tracks.for_each([&](const Value& track) {
    if (track.type != json::Type::object) track.fail_expecting("an object");
    if (const Value* const notes = track.find("notes")) note_count += notes->size();
  });
  check_note_count(tracks, note_count);

  Performance performance;
  performance.tracks_sound_apart = true;  // Some exports put every track on channel 0.
  const Value* const header = root.find("header");
  if (const Value* const name = header != nullptr ? header->find("name") : nullptr)
    performance.title = name->text;
  std::vector<PlayerEvent>& events = performance.events;
  std::vector<PlayerEvent> notes;
  PlayerEvent in_track;
  tracks.for_each([&](const Value& track) {
    in_track.channel =
        read_setting(track.find("channel"), track.find("channelnumber"), 15).value_or(0);
    read_controls(track, in_track, events);
    read_notes(track, in_track, notes);
    ++in_track.track;
  });
  // The file gives no order within an instant; controls come first, so that notes start with them.
  events.insert(events.end(), notes.begin(), notes.end());
  std::ranges::stable_sort(events, {}, &PlayerEvent::time);
  return performance;
}

}  // namespace adsr
