#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "adsr/core/units.h"

namespace adsr {

inline constexpr int kPortChannels = 16;
inline constexpr int kMidiKeys = 128;
inline constexpr int kOctaveKeys = 12;

/// Whose rules say which channels play drums. It is unstated until a reset names one.
enum class MidiStandard : std::uint8_t { unstated, general_1, general_2, gs, xg };

/// What a file may ask for that changes its pitch or timing, but is not played.
enum class Unplayed : std::uint8_t {
  modulation,
  portamento,
  mono_mode,
  legato_pedal,
  second_hold_pedal,
  drum_tuning,
  soundfont_parameters,
  detuning_in_hertz,
  controller_routing,
  receive_channel,
  unselected_tuning,
};

/// Something that a player did, as MIDI files and their JSON exports record it.
struct PlayerEvent {
  enum class Kind : std::uint8_t {
    note_on,
    note_off,
    controller,
    bend,
    program,
    drum_mode,  ///< The value is 1 for drums, and else 0.
    bend_range,
    key_shift,
    channel_tuning,
    scale_tuning,  ///< The number is a key of the octave, from C.
    unplayed,      ///< The number is an Unplayed.
    zone_member,   ///< The value is 1 if the channel joins a zone of MPE, and 0 if it leaves one.
    zone_bend,     ///< What the zone's manager channel adds to the pitch.
    // The next five are for a whole port.
    key_tuning,  ///< The value is the key's pitch in the tuning program `tuning`.
    fine_tuning,
    transposition,
    master_volume,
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
  std::uint16_t tuning = 0;      ///< 128 times the bank, plus the program.
  bool spares_sounding = false;  ///< A tuning is only for the notes that begin after it.

  [[nodiscard]] int port() const { return channel / kPortChannels; }

  [[nodiscard]] bool is_controller(int which) const {
    return kind == Kind::controller && number == which;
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
  kModulation = 1,
  kDataCoarse = 6,
  kVolume = 7,
  kPan = 10,
  kExpression = 11,
  kDataFine = 38,
  kPedal = 64,
  kPortamento = 65,
  kSostenuto = 66,
  kLegatoPedal = 68,
  kSecondHoldPedal = 69,
  kPortamentoFrom = 84,
  kDataIncrement = 96,
  kDataDecrement = 97,
  kUnregisteredFine = 98,
  kUnregisteredCoarse = 99,
  kRegisteredFine = 100,
  kRegisteredCoarse = 101,
  kAllSoundOff = 120,
  kResetControllers = 121,
  kAllNotesOff = 123,
  kMonoMode = 126,
  kPolyMode = 127,
};
}  // namespace controller

}  // namespace adsr
