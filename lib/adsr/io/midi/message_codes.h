// The bytes that name the messages of a Standard MIDI File.
#pragma once

#include <cstdint>

namespace adsr {

enum Status : std::uint8_t {
  kNoteOff = 0x80,
  kNoteOn = 0x90,
  kController = 0xB0,
  kProgram = 0xC0,
  kChannelPressure = 0xD0,
  kBend = 0xE0,
  kSystemExclusive = 0xF0,
  kTimeCode = 0xF1,
  kSongPosition = 0xF2,
  kSongSelect = 0xF3,
  kEscape = 0xF7,
  kMeta = 0xFF,
};

enum Meta : std::uint8_t {
  kTrackName = 0x03,
  kMarker = 0x06,
  kDeviceName = 0x09,
  kPort = 0x21,
  kEndOfTrack = 0x2F,
  kTempo = 0x51
};

}  // namespace adsr
