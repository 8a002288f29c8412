#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "adsr/envelope/motion.h"

namespace adsr {

/// One of an envelope's two lists of stages.
struct Course {
  std::span<const Stage> stages;
  std::optional<std::size_t> loop{};
  bool is_release = false;  ///< It ends at the floor, and has no sustain.
};

/// The frame that is to be played next.
struct Now {
  Frame frame;
  SampleRate rate;
};

inline constexpr Seconds kNow{0};

/// A place on a course, which moves on a stage at a time and lets the course change under it.
/// It counts time from a frame of the running stage, so it stays precise however long a note lasts.
/// Instants in its arguments are counted from now.
class Cursor {
 public:
  /// With `keeps_slope`, the first ramp's time is scaled by the distance that is left.
  void start(const Course& course, Now now, Seconds when, double level, bool keeps_slope) noexcept;

  /// Begins the next stage where this one ends.
  void advance(const Course& course, Now now) noexcept;

  /// Moves to the like stage of a course of the ADSR form, without a jump. Returns whether that
  /// changes the levels to come in the running stage.
  bool change_course(const Course& old, const Course& course, Now now) noexcept;

  void change_rate(Now now, SampleRate rate) noexcept;

  /// The course's size stands for the sustain.
  [[nodiscard]] std::size_t index() const { return index_; }

  /// Whether the first pass of the stages is over.
  [[nodiscard]] bool is_through() const { return is_through_; }

  [[nodiscard]] Seconds begin(Now now) const { return segment_.begin - time(now); }
  [[nodiscard]] Seconds end(Now now) const { return segment_.end - time(now); }

  /// The first frame of the next stage.
  [[nodiscard]] Frame end_frame() const { return end_frame_; }

  [[nodiscard]] double level_at(Now now, Seconds when) const {
    return segment_.level_at(time(now) + when);
  }

  [[nodiscard]] dsp::Ramp ramp(Now now) const {
    return segment_.ramp_from(static_cast<double>(now.frame - anchor_), now.rate);
  }

 private:
  [[nodiscard]] Seconds time(Now now) const { return now.rate.time_of(now.frame - anchor_); }
  [[nodiscard]] double used_share(Now now) const;
  [[nodiscard]] Motion whole_motion(const Stage& ramp) const;

  void enter(const Course& course, Now now, Seconds when, double level);
  void run(const Course& course, Now now, Seconds when, double level, const Motion& motion);
  bool change_sustain(const Course& course, Now now);
  void change_ramp(const Course& course, Now now);

  std::size_t index_ = 0;
  bool is_through_ = false;
  bool keeps_slope_ = false;

  // Of the whole stage.
  double first_level_ = 0;
  Seconds length_{0};

  // Of what runs: the stage, or the rest of it since it changed.
  double share_before_ = 0;  // Of the stage's time.
  Motion motion_;
  Segment segment_;  // Its instants are counted from the anchor.
  Frame anchor_ = 0;
  Frame end_frame_ = kLastFrame;
};

}  // namespace adsr
