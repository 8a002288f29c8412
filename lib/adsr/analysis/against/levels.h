#pragma once

#include <vector>

#include "adsr/analysis/against/course.h"
#include "adsr/analysis/against/timing.h"

namespace adsr::against {

/// The point of a part at which the signal is farthest from it.
struct LevelError {
  double size = 0;
  double time = 0;  ///< In the signal.
  double found = 0;
  double wanted = 0;
};

/// Compares a signal with a course whose legs are stretched to where they were measured.
class LevelCheck {
 public:
  /// All three must outlive this.
  LevelCheck(const Course& course, const Timing& timing, const level::Follower& follower);

  /// One for each part, with the trace divided by `gain`.
  [[nodiscard]] std::vector<LevelError> errors(double gain) const;

  /// The signal's level, note by note.
  [[nodiscard]] const std::vector<level::Trace>& traces() const { return traces_; }

 private:
  [[nodiscard]] double course_time(std::size_t leg, double time) const;
  [[nodiscard]] double level_in(std::size_t leg, double time) const;
  [[nodiscard]] double nearest_level(std::size_t leg, double time, double found,
                                     const level::Trace& trace) const;

  const Course& course_;
  const std::vector<Corner>& corners_;
  double hiss_;
  std::vector<level::Trace> traces_;
};

}  // namespace adsr::against
