#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "adsr/core/units.h"

namespace adsr {

/// Whose rules say which channels play drums.
enum class MidiStandard : std::uint8_t { general, gs, xg };

/// Something that a player did, as MIDI files and their JSON exports record it.
struct PlayerEvent {
  enum class Kind : std::uint8_t {
    note_on,
    note_off,
    controller,
    bend,
    program,
    drum_mode,  ///< The value is 1 for drums, and else 0.
    // These three are for all channels.
    fine_tuning,
    transposition,
    reset,  ///< The number is a MidiStandard.
    track_end
  };

  Seconds time{};
  Kind kind = Kind::note_on;
  std::uint8_t number = 0;  ///< The key, controller or program.
  int channel = 0;          ///< From 0; each further MIDI port adds 16.
  std::size_t track = 0;    ///< From 0.
  double value = 0;         ///< A velocity or a controller, 0 to 1; a bend, -1 to 1; or semitones.
  /// Of a note-on whose end is known. Otherwise it is negative, and a note-off ends the note.
  Seconds duration{-1};

  [[nodiscard]] bool is_for_all_channels() const {
    return kind == Kind::fine_tuning || kind == Kind::transposition || kind == Kind::reset;
  }
};

/// Events in the order in which they take effect.
struct Performance {
  std::string title;
  /// Whether volume, pan, bend and program belong to a track, and only the pedal to its channel.
  bool tracks_sound_apart = false;
  std::vector<PlayerEvent> events;
};

/// The controllers that bear on notes.
namespace controller {
enum : std::uint8_t {
  kBank = 0,
  kDataCoarse = 6,
  kVolume = 7,
  kPan = 10,
  kExpression = 11,
  kDataFine = 38,
  kPedal = 64,
  kUnregisteredFine = 98,
  kUnregisteredCoarse = 99,
  kRegisteredFine = 100,
  kRegisteredCoarse = 101,
  kAllSoundOff = 120,
  kResetControllers = 121,
  kAllNotesOff = 123,
};
}  // namespace controller

}  // namespace adsr
