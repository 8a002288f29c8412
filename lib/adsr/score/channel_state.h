#pragma once

#include <optional>

#include "adsr/score/performance.h"

namespace adsr {

/// The controllers of one MIDI channel, as far as they shape a note.
class ChannelState {
 public:
  /// What a note takes from its channel.
  struct Sound {
    double gain = 1;
    std::optional<double> pan;
    double semitones = 0;
  };

  /// Takes any event but those of notes and tracks.
  void apply(const PlayerEvent& event);

  [[nodiscard]] Sound sound(int channel) const;
  [[nodiscard]] bool is_drum(int channel) const;
  [[nodiscard]] int program() const { return program_; }
  [[nodiscard]] bool pedal_is_down() const { return pedal_is_down_; }

  /// Whether the event is one of the messages that lift all of a channel's keys.
  static bool lifts_all_keys(const PlayerEvent& event);

 private:
  static constexpr int kNoParameter = 0x3FFF;

  void set_program(int program);
  void set_controller(int number, double value);
  void enter_data(int value, bool is_fine);

  MidiStandard standard_ = MidiStandard::general;
  double master_tuning_ = 0;  // Semitones, as is the next.
  double transposition_ = 0;
  std::optional<bool> is_drum_;  // Unless it is said, the channel's number tells.
  std::optional<int> bank_;
  int program_ = 0;
  bool pedal_is_down_ = false;
  double volume_ = 1;
  double expression_ = 1;
  std::optional<double> pan_;
  double bend_ = 0;
  // Registered parameters are 14 bits: a coarse byte, then a fine one.
  int parameter_ = kNoParameter;
  int bend_range_ = 2 << 7;
  int fine_tuning_ = 64 << 7;
  int coarse_tuning_ = 64 << 7;
};

}  // namespace adsr
