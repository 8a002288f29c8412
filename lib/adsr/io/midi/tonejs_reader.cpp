#include "adsr/io/midi/tonejs_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

void read_controls(const Value& track, const PlayerEvent& part, std::vector<PlayerEvent>& events) {
  if (const Value* const controllers = track.find("controlchanges")) {
    for (const Value& changes : controllers->children) {
      const double number =
          is_name(changes.key, "sustain") ? 64 : parse_number(changes.key).value_or(-1);
      if (number < 0 || number > 127) continue;
      changes.for_each([&](const Value& change) {
        PlayerEvent& event = events.emplace_back(event_at(change, Kind::controller, part));
        event.number = static_cast<std::uint8_t>(number);
        event.value = read_quantity(required(change, "value"), quantity::kLevel);
      });
    }
  }
  if (const Value* const bends = track.find("pitchbends")) {
    bends->for_each([&](const Value& bend) {
      events.push_back(event_at(bend, Kind::bend, part));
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

void read_notes(const Value& track, const PlayerEvent& part, std::vector<PlayerEvent>& events) {
  const Value* const notes = track.find("notes");
  if (notes == nullptr) return;
  const Value* const instrument = track.find("instrument");
  const Value* const number = instrument != nullptr ? instrument->find("number") : nullptr;
  events.push_back(part);
  events.back().kind = Kind::program;
  events.back().number = number != nullptr ? read_byte(*number) : 0;
  notes->for_each([&](const Value& note) {
    PlayerEvent event = event_at(note, Kind::note_on, part);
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
  PlayerEvent part;
  tracks.for_each([&](const Value& track) {
    const Value* const channel = track.find("channel");
    part.channel = channel != nullptr ? static_cast<int>(json::read_whole(*channel, 0, 15)) : 0;
    read_controls(track, part, events);
    read_notes(track, part, notes);
    ++part.track;
  });
  // The file gives no order within an instant; controls come first, so that notes start with them.
  events.insert(events.end(), notes.begin(), notes.end());
  std::ranges::stable_sort(events, {}, &PlayerEvent::time);
  return performance;
}

}  // namespace adsr
