#include "adsr/score/channel_state.h"

#include <algorithm>
#include <cmath>

#include "adsr/score/changes.h"

namespace adsr {

using namespace controller;

void ChannelState::apply(const PlayerEvent& event) {
  using Kind = PlayerEvent::Kind;
  switch (event.kind) {
    case Kind::program: set_program(event.number); break;
    case Kind::bend: bend_ = event.value; break;
    case Kind::controller: set_controller(event.number, event.value); break;
    case Kind::drum_mode: is_drum_ = event.value != 0; break;
    case Kind::fine_tuning: master_tuning_ = event.value; break;
    case Kind::transposition: transposition_ = event.value; break;
    case Kind::reset:
      standard_ = static_cast<MidiStandard>(event.number);
      master_tuning_ = transposition_ = 0;
      is_drum_.reset();
      break;
    default: break;
  }
}

// A bank takes effect with the next program.
void ChannelState::set_program(int program) {
  constexpr int kGeneralDrums = 120;
  constexpr int kGeneralMelody = 121;
  constexpr int kXgEffectKits = 126;
  constexpr int kXgDrums = 127;  // Under GS, these two are banks of melodic sounds.
  program_ = program;
  if (!bank_) return;
  const bool is_xg_kit = (*bank_ == kXgDrums && standard_ != MidiStandard::gs) ||
                         (*bank_ == kXgEffectKits && standard_ == MidiStandard::xg);
  if (*bank_ == kGeneralDrums || is_xg_kit) {
    is_drum_ = true;
  } else if (*bank_ == kGeneralMelody || standard_ == MidiStandard::xg) {
    is_drum_ = false;
  }
  bank_.reset();
}

bool ChannelState::is_drum(int channel) const {
  constexpr int kDrumChannel = 9;
  return is_drum_.value_or(channel % 16 == kDrumChannel);
}

void ChannelState::set_controller(int number, double value) {
  const auto byte = static_cast<int>(std::lround(value * 127));
  switch (number) {
    case kBank: bank_ = byte; break;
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

ChannelState::Sound ChannelState::sound(int channel) const {
  const double bend_range = (bend_range_ >> 7) + (bend_range_ & 0x7F) / 100.0;
  const double tuning = ((coarse_tuning_ >> 7) - 64) + (fine_tuning_ - 8192) / 8192.0;
  const double master = is_drum(channel) ? 0 : master_tuning_ + transposition_;
  constexpr double kFarthest = kMostPitchBend / 2;  // Keeps any two within one bend of each other.
  const double level = volume_ * expression_;       // General MIDI makes it 40 log10(level) dB.
  return {level * level, pan_,
          std::clamp(bend_ * bend_range + tuning + master, -kFarthest, kFarthest)};
}

bool ChannelState::lifts_all_keys(const PlayerEvent& event) {
  return event.kind == PlayerEvent::Kind::controller &&
         (event.number == kAllSoundOff || event.number >= kAllNotesOff);
}

}  // namespace adsr
