#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "adsr/core/units.h"

namespace adsr {

/// Something that a player did, as MIDI files and their JSON exports record it.
struct PlayerEvent {
  enum class Kind : std::uint8_t { note_on, note_off, controller, bend, program, track_end };

  Seconds time{};
  Kind kind = Kind::note_on;
  std::uint8_t number = 0;  ///< The key, controller or program.
  int channel = 0;          ///< From 0; each further MIDI port adds 16.
  std::size_t track = 0;    ///< From 0.
  double value = 0;         ///< A velocity or a controller, 0 to 1; a bend, -1 to 1.
  /// Of a note-on whose end is known. Otherwise it is negative, and a note-off ends the note.
  Seconds duration{-1};
};

/// Events in the order in which they take effect.
struct Performance {
  std::string title;
  /// Whether volume, pan, bend and program belong to a track, and only the pedal to its channel.
  bool tracks_sound_apart = false;
  std::vector<PlayerEvent> events;
};

}  // namespace adsr
