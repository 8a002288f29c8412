#include "adsr/score/channel_state.h"

#include <algorithm>
#include <cmath>

namespace adsr {
namespace {

enum Controller : std::uint8_t {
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

}  // namespace

void ChannelState::apply(const PlayerEvent& event) {
  if (event.kind == PlayerEvent::Kind::program) program_ = event.number;
  if (event.kind == PlayerEvent::Kind::bend) bend_ = event.value;
  if (event.kind == PlayerEvent::Kind::controller) set_controller(event.number, event.value);
}

void ChannelState::set_controller(int number, double value) {
  const auto byte = static_cast<int>(std::lround(value * 127));
  switch (number) {
    case kVolume: volume_ = value; break;
    case kExpression: expression_ = value; break;
    case kPan: pan_ = std::max((byte - 64) / 63.0, -1.0); break;
    case kPedal: pedal_is_down_ = byte >= 64; break;
    case kRegisteredCoarse: parameter_ = (byte << 7) | (parameter_ & 0x7F); break;
    case kRegisteredFine: parameter_ = (parameter_ & ~0x7F) | byte; break;
    case kUnregisteredCoarse:
    case kUnregisteredFine: parameter_ = kNoParameter; break;
    case kDataCoarse:
    case kDataFine: enter_data(byte, number == kDataFine); break;
    case kResetControllers:  // MIDI leaves volume, pan and the program as they are.
      expression_ = 1;
      bend_ = 0;
      pedal_is_down_ = false;
      parameter_ = kNoParameter;
      break;
    default: break;
  }
}

void ChannelState::enter_data(int value, bool is_fine) {
  if (parameter_ > 2) return;
  int& data = parameter_ == 0 ? bend_range_ : parameter_ == 1 ? fine_tuning_ : coarse_tuning_;
  data = is_fine ? (data & ~0x7F) | value : value << 7;
}

ChannelState::Sound ChannelState::sound() const {
  const double bend_range = (bend_range_ >> 7) + (bend_range_ & 0x7F) / 100.0;
  const double tuning = ((coarse_tuning_ >> 7) - 64) + (fine_tuning_ - 8192) / 8192.0;
  const double level = volume_ * expression_;
  return {level * level, pan_, bend_ * bend_range + tuning};  // General MIDI: 40 log10(level) dB.
}

bool ChannelState::lifts_all_keys(const PlayerEvent& event) {
  return event.kind == PlayerEvent::Kind::controller &&
         (event.number == kAllSoundOff || event.number >= kAllNotesOff);
}

}  // namespace adsr
