#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>

#include "adsr/score/performance.h"

namespace adsr {

/// A bit for each Unplayed.
using UnplayedSet = std::bitset<static_cast<std::size_t>(Unplayed::unselected_tuning) + 1>;

/// The controllers of one MIDI channel, as far as they shape a note.
class ChannelState {
 public:
  /// The registered parameters, by their numbers.
  enum class Registered : std::uint8_t {
    bend_range,
    fine_tuning,
    coarse_tuning,
    tuning_program,
    tuning_bank,
    modulation_depth,
    zone_size
  };

  explicit ChannelState(int channel) : channel_(channel) {}

  /// Takes any event but those of notes and tracks.
  void apply(const PlayerEvent& event);

  [[nodiscard]] double gain() const;
  [[nodiscard]] std::optional<double> pan() const { return pan_; }

  // These four are in semitones.
  [[nodiscard]] double bend_range() const;
  [[nodiscard]] double bend() const { return bend_ * bend_range(); }
  /// All that moves every key alike, but for the channel's own bend.
  [[nodiscard]] double tuning() const;
  [[nodiscard]] double scale_tuning(int key) const;

  /// The selected one, numbered as in PlayerEvent.
  [[nodiscard]] std::optional<std::uint16_t> tuning_program() const { return tuning_program_; }
  [[nodiscard]] bool is_drum() const;
  [[nodiscard]] bool is_zone_member() const { return is_zone_member_; }
  [[nodiscard]] int program() const { return program_; }
  [[nodiscard]] bool pedal_is_down() const { return pedal_is_down_; }
  [[nodiscard]] bool sostenuto_is_down() const { return sostenuto_is_down_; }

  /// What is switched on now.
  [[nodiscard]] UnplayedSet unplayed() const { return unplayed_; }

  /// Whether the event enters a value for this parameter.
  [[nodiscard]] bool enters(const PlayerEvent& event, Registered parameter) const;

  /// Whether the event is one of the messages that lift all of a channel's keys.
  static bool lifts_all_keys(const PlayerEvent& event);

 private:
  // A parameter's number and its value are 14 bits each: a coarse byte, then a fine one.
  static constexpr int kNoParameter = 0x3FFF;
  static constexpr int kCentre = 64 << 7;

  void set_program(int program);
  void set_controller(int number, double value);
  void select_parameter(int number, int byte);
  void enter_data(int number, int byte);
  void mark(Unplayed what, bool is_on) { unplayed_[static_cast<std::size_t>(what)] = is_on; }
  [[nodiscard]] int value_of(Registered parameter) const {
    return values_[static_cast<std::size_t>(parameter)];
  }
  int& value_of(Registered parameter) { return values_[static_cast<std::size_t>(parameter)]; }

  int channel_;
  MidiStandard standard_ = MidiStandard::unstated;
  bool is_zone_member_ = false;
  std::optional<bool> is_drum_;  // Unless it is said, the channel's number tells.
  std::optional<int> bank_;
  int program_ = 0;
  bool pedal_is_down_ = false;
  bool sostenuto_is_down_ = false;
  double master_volume_ = 1;
  double volume_ = 1;
  double expression_ = 1;
  std::optional<double> pan_;
  double bend_ = 0;
  double master_tuning_ = 0;  // Semitones, as are the next four.
  double transposition_ = 0;
  double key_shift_ = 0;
  double zone_bend_ = 0;
  std::array<double, kOctaveKeys> scale_{};
  std::optional<std::uint16_t> tuning_program_;
  int parameter_ = kNoParameter;
  int unregistered_group_ = 0;  // The coarse byte of such a parameter's number.
  bool is_registered_ = true;
  std::array<int, 5> values_{2 << 7, kCentre, kCentre};  // Up to the tuning bank.
  UnplayedSet unplayed_;
};

}  // namespace adsr
