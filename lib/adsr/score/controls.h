#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "adsr/score/channel_state.h"
#include "adsr/score/transcribe.h"

namespace adsr {

/// Follows the controllers of each channel, or of each track, and writes the lists of changes that
/// its notes share. Throws InputError if those pass the limit on events.
class Controls {
 public:
  /// The events must have been routed to their channels.
  explicit Controls(const Performance& performance);

  /// Takes any event but a note-on.
  void take(const PlayerEvent& event);

  /// The note has no duration yet, and is not yet under its list.
  PlayedNote start_note(const PlayerEvent& on);

  /// What was switched on while a key was down.
  [[nodiscard]] UnplayedSet unplayed() const;

  std::vector<ChangeList> take_lists() { return std::move(lists_); }

 private:
  // Notes that share a list. Mostly those are all of a channel's, but a key has a lane of its own
  // where its pitch may move alone.
  struct Lane {
    std::uint32_t list;
    double gain = 1;  // These two are as far as the list has them.
    std::optional<double> pan{};
    double bend = 0;       // Semitones. In MPE it stays as it is once the key is up.
    double retuned = 0;    // Semitones by which changes of tuning have moved the sounding notes.
    double key_pitch = 0;  // What the tuning gives the key now.
    bool is_down = false;
  };

  struct Source {
    ChannelState state;
    int port;
    std::map<int, Lane> lanes{};  // By key, or under kAllKeys.
    int keys_down = 0;
  };

  static constexpr int kAllKeys = -1;

  Source& source_of(const PlayerEvent& event);
  [[nodiscard]] double pitch_of(const Source& source, int key) const;
  void retune(const PlayerEvent& event);
  void follow(const PlayerEvent& event, Source& source);
  void record(Seconds time, const ChannelState& state, Lane& lane);

  bool tracks_sound_apart_;
  bool has_tunings_;
  std::map<int, Source> sources_;
  // The pitches of keys, by port and tuning program.
  std::map<std::pair<int, std::uint16_t>, std::map<int, double>> tunings_;
  bool has_selected_tuning_ = false;
  UnplayedSet unplayed_;
  std::vector<ChangeList> lists_;
  std::size_t change_count_ = 0;
};

}  // namespace adsr
