#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/score/channel_state.h"

namespace adsr {

/// Works out how long each note of a performance is held, by its key and by the pedals.
class Keyboard {
 public:
  /// Takes each event in turn, with what find_unpaired() says of it. Notes that are not wanted
  /// leave out their note-on.
  void take(const PlayerEvent& event, bool is_unpaired);

  /// The length of each note's gate, in order of the note-ons.
  std::vector<Seconds> finish(Warnings& warnings);

 private:
  struct Stroke {
    Seconds start;
    int key;
  };

  // Notes by key and track. Equal ones stay in order: first on, first off.
  using Held = std::multimap<std::pair<int, std::size_t>, std::size_t>;

  struct Channel {
    ChannelState state{0};
    Held pressed;
    Held unpaired;
    std::multimap<int, std::size_t> pedalled;  // By key.
    std::map<int, Seconds> last_struck;
    std::map<int, int> down;  // How many notes hold each key down.
    std::set<int> caught;     // The keys that were down when the sostenuto pedal was pressed.

    [[nodiscard]] bool pedals_hold(int key) const {
      return state.pedal_is_down() || caught.contains(key);
    }
  };

  void press(const PlayerEvent& event, bool is_unpaired);
  void release(const PlayerEvent& event, bool is_unpaired);
  void control(const PlayerEvent& event);
  void lift(Channel& channel, std::size_t note, Seconds time);
  void lift_timed_keys(Seconds until);
  void damp(Channel& channel, Seconds time, bool damps_all);
  void hold_until(std::size_t note, Seconds time);

  std::vector<Stroke> strokes_;
  std::vector<Seconds> durations_;
  std::map<int, Channel> channels_;
  std::map<std::size_t, Seconds> track_ends_;
  std::set<std::tuple<Seconds, int, std::size_t>> timed_lifts_;
  std::size_t doubled_ = 0;
  Seconds last_time_{0};
};

}  // namespace adsr
