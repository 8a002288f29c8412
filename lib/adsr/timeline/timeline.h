#pragma once

#include <memory>
#include <span>
#include <vector>

#include "adsr/timeline/playback.h"

namespace adsr {

/// One voice's envelope under gates that are known beforehand. It is idle before the first.
class Timeline {
 public:
  /// Gates are added in order of their starts.
  void add_gate(std::shared_ptr<const StageTable> table, Seconds start, Seconds duration);

  /// Makes it idle from `time`, which is no earlier than the last gate's start.
  void stop_at(Seconds time);

  [[nodiscard]] Stretch stretch_at(Seconds time) const;

  /// What is playing from the gate with this index until the next.
  [[nodiscard]] const Playback& playback(std::size_t gate) const { return gates_[gate].playback; }

  void fill(std::span<float> out, Frame first, SampleRate rate) const {
    fill_envelope(out, first, rate, *this);
  }

  /// Calls `visit(stretch, frames)` for each stretch, with those of the frames that it covers.
  template <class Visit>
  void for_each_stretch(FrameRange frames, SampleRate rate, const Visit& visit) const {
    while (!frames.empty()) {
      const Stretch stretch = stretch_at(lookup_time(frames.begin, rate));
      const Frame end = stretch.end_frame(frames.begin, rate);
      visit(stretch, frames.within({frames.begin, end}));
      frames.begin = end;
    }
  }

 private:
  struct Gate {
    Seconds start;
    Playback playback;
    std::shared_ptr<const StageTable> table;
  };

  std::vector<Gate> gates_;
};

}  // namespace adsr
