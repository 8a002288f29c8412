#pragma once

#include <chrono>
#include <cstdint>

namespace adsr {

/// A length of time, or an instant counted from frame 0. `10ms` and `0.5s` convert to it.
using Seconds = std::chrono::duration<double>;

/// The index of a frame, or a number of frames.
using Frame = std::int64_t;

/// Frames per second.
class SampleRate {
 public:
  /// Throws InputError outside 1 to 768000.
  explicit SampleRate(int per_second);

  [[nodiscard]] int per_second() const noexcept { return per_second_; }

  [[nodiscard]] Seconds time_of(Frame frame) const noexcept {
    return Seconds(static_cast<double>(frame) / per_second_);
  }

  /// A time in frames, not rounded.
  [[nodiscard]] double frames_in(Seconds time) const noexcept { return time.count() * per_second_; }

  /// The first frame at or after `time`. An instant within 1e-6 of a frame counts as on it.
  [[nodiscard]] Frame frame_at(Seconds time) const noexcept;

 private:
  int per_second_;
};

}  // namespace adsr
