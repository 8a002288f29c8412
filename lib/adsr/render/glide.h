#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include "adsr/score/changes.h"

namespace adsr {

/// A value from some age of a note on, for as long as it is one straight line.
struct Glide {
  double value = 0;
  double slope = 0;  ///< Per second.
  Seconds until = kNever;

  /// Adds what is still to come of a step at `at`, which has begun and not yet ended at `age`.
  void add_step(double step, Seconds at, Seconds age) {
    value += step * ((age - at) / kGlide - 1);
    slope += step / kGlide.count();
    until = std::min(until, at + kGlide);
  }
};

/// Each step from one value to the next is spread evenly over kGlide, and steps that overlap add
/// up. So a value is the mean of what was set over the last kGlide, and needs no history before.
template <class Entry, class ValueOf>
Glide glide_at(Seconds age, const NoteChanges& changes, std::span<const Entry> entries,
               double first_value, const ValueOf& value_of) {
  const Seconds now = age + kCoincident;
  auto next = std::ranges::partition_point(
      entries, [&](const Entry& entry) { return changes.age_at(entry.at) + kGlide <= now; });
  double target = next == entries.begin() ? first_value : value_of(next[-1]);
  Glide glide;
  for (; next != entries.end() && changes.age_at(next->at) <= now; ++next) {
    const double before = std::exchange(target, value_of(*next));
    glide.add_step(target - before, changes.age_at(next->at), age);
  }
  glide.value += target;
  if (next != entries.end()) glide.until = std::min(glide.until, changes.age_at(next->at));
  return glide;
}

}  // namespace adsr
