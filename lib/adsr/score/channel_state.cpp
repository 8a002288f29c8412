#include "adsr/score/channel_state.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace adsr {

using Kind = PlayerEvent::Kind;

using namespace controller;

void ChannelState::apply(const PlayerEvent& event) {
  const auto whole = [&event](double factor) {
    return static_cast<int>(std::lround(event.value * factor));
  };
  switch (event.kind) {
    case Kind::program: set_program(event.number); break;
    case Kind::bend: bend_ = event.value; break;
    case Kind::controller: set_controller(event.number, event.value); break;
    case Kind::drum_mode: is_drum_ = event.value != 0; break;
    case Kind::bend_range:
      value_of(Registered::bend_range) = (whole(100) / 100) << 7 | whole(100) % 100;
      break;
    case Kind::key_shift: key_shift_ = event.value; break;
    case Kind::channel_tuning: value_of(Registered::fine_tuning) = kCentre + whole(kCentre); break;
    case Kind::scale_tuning: scale_.at(event.number) = event.value; break;
    case Kind::unplayed: mark(static_cast<Unplayed>(event.number), true); break;
    case Kind::zone_member: is_zone_member_ = event.value != 0; break;
    case Kind::zone_bend: zone_bend_ = event.value; break;
    case Kind::fine_tuning: master_tuning_ = event.value; break;
    case Kind::transposition: transposition_ = event.value; break;
    case Kind::master_volume: master_volume_ = event.value; break;
    case Kind::reset:
      *this = ChannelState(channel_);
      standard_ = static_cast<MidiStandard>(event.number);
      break;
    default: break;
  }
}

// A bank takes effect with the next program.
void ChannelState::set_program(int program) {
  using enum MidiStandard;
  constexpr int kGeneralDrums = 120;
  constexpr int kGeneralMelody = 121;
  constexpr int kXgEffectKits = 126;
  constexpr int kXgDrums = 127;  // In the other standards, these two are banks of melodic sounds.
  program_ = program;
  const std::optional<int> bank = std::exchange(bank_, std::nullopt);
  if (!bank || standard_ == general_1) return;  // That has no banks.
  const bool is_xg_kit = (*bank == kXgDrums && (standard_ == xg || standard_ == unstated)) ||
                         (*bank == kXgEffectKits && standard_ == xg);
  if (*bank == kGeneralDrums || is_xg_kit) {
    is_drum_ = true;
  } else if (*bank == kGeneralMelody || standard_ == xg) {
    is_drum_ = false;
  }
}

bool ChannelState::is_drum() const {
  constexpr int kDrumChannel = 9;
  return is_drum_.value_or(channel_ % kPortChannels == kDrumChannel && !is_zone_member_);
}

void ChannelState::set_controller(int number, double value) {
  const auto byte = static_cast<int>(std::lround(value * 127));
  const bool is_on = byte >= 64;
  switch (number) {
    case kBank: bank_ = byte; break;
    case kVolume: volume_ = value; break;
    case kExpression: expression_ = value; break;
    case kPan: pan_ = std::max((byte - 64) / 63.0, -1.0); break;
    case kPedal: pedal_is_down_ = is_on; break;
    case kSostenuto: sostenuto_is_down_ = is_on; break;
    case kModulation: mark(Unplayed::modulation, byte > 0); break;
    case kPortamento: mark(Unplayed::portamento, is_on); break;
    case kPortamentoFrom: mark(Unplayed::portamento, true); break;
    case kLegatoPedal: mark(Unplayed::legato_pedal, is_on); break;
    case kSecondHoldPedal: mark(Unplayed::second_hold_pedal, is_on); break;
    case kMonoMode:
    case kPolyMode: mark(Unplayed::mono_mode, number == kMonoMode && !is_zone_member_); break;
    case kRegisteredCoarse:
    case kRegisteredFine:
    case kUnregisteredCoarse:
    case kUnregisteredFine: select_parameter(number, byte); break;
    case kDataCoarse:
    case kDataFine:
    case kDataIncrement:
    case kDataDecrement: enter_data(number, byte); break;
    case kResetControllers:  // MIDI leaves volume, pan, the program and the parameters as they are.
      for (const int each :
           {kModulation, kPedal, kPortamento, kSostenuto, kLegatoPedal, kSecondHoldPedal})
        set_controller(each, 0);
      expression_ = 1;
      bend_ = 0;
      parameter_ = kNoParameter;
      is_registered_ = true;
      break;
    default: break;
  }
}

void ChannelState::select_parameter(int number, int byte) {
  is_registered_ = number >= kRegisteredFine;
  if (number == kUnregisteredCoarse) unregistered_group_ = byte;
  parameter_ = !is_registered_             ? kNoParameter
               : number == kRegisteredFine ? (parameter_ & ~0x7F) | byte
                                           : (byte << 7) | (parameter_ & 0x7F);
}

void ChannelState::enter_data(int number, int byte) {
  constexpr int kDrumPitch = 0x18;  // Of GS and XG; the next group is the fine pitch.
  constexpr int kSoundFontGenerators = 120;
  if (!is_registered_ && number == kDataCoarse && byte != 64) {
    if (unregistered_group_ / 2 == kDrumPitch / 2) mark(Unplayed::drum_tuning, true);
    if (unregistered_group_ == kSoundFontGenerators) mark(Unplayed::soundfont_parameters, true);
  }
  if (parameter_ >= std::ssize(values_)) return;
  const auto parameter = static_cast<Registered>(parameter_);
  int& data = value_of(parameter);
  const int way = number == kDataIncrement ? 1 : -1;
  if (number == kDataCoarse || number == kDataFine) {
    data = number == kDataFine ? (data & ~0x7F) | byte : byte << 7;
  } else if (parameter == Registered::bend_range) {
    apply({.kind = PlayerEvent::Kind::bend_range,
           .value = std::clamp(bend_range() + way / 100.0, 0.0, 127.0)});
  } else {
    data = std::clamp(data + way * (parameter == Registered::fine_tuning ? 1 : 1 << 7), 0, 0x3FFF);
  }
  if (parameter == Registered::tuning_program)
    tuning_program_ = (value_of(Registered::tuning_bank) & ~0x7F) | data >> 7;
}

bool ChannelState::enters(const PlayerEvent& event, Registered parameter) const {
  return parameter_ == static_cast<int>(parameter) &&
         std::ranges::any_of(std::array{kDataCoarse, kDataFine, kDataIncrement, kDataDecrement},
                             [&event](int number) { return event.is_controller(number); });
}

double ChannelState::gain() const {
  const double level = master_volume_ * volume_ * expression_;
  return level * level;  // General MIDI makes it 40 log10(level) dB.
}

double ChannelState::bend_range() const {
  const int range = value_of(Registered::bend_range);
  return (range >> 7) + (range & 0x7F) / 100.0;
}

double ChannelState::tuning() const {
  const double own = ((value_of(Registered::coarse_tuning) >> 7) - 64) +
                     static_cast<double>(value_of(Registered::fine_tuning) - kCentre) / kCentre;
  return own + zone_bend_ + (is_drum() ? 0 : master_tuning_ + transposition_ + key_shift_);
}

double ChannelState::scale_tuning(int key) const {
  return scale_[static_cast<std::size_t>(key % kOctaveKeys)];
}

bool ChannelState::lifts_all_keys(const PlayerEvent& event) {
  return event.kind == PlayerEvent::Kind::controller &&
         (event.number == kAllSoundOff || event.number >= kAllNotesOff);
}

}  // namespace adsr
