#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "adsr/score/changes.h"

namespace adsr {

/// A sum of straight ramps from some age of a note on, for as long as that is one straight line.
struct RampSum {
  double value = 0;
  double slope = 0;  ///< Per second.
  Seconds until = kNever;

  /// Adds what is still to come of a ramp by `step`, which is under way at `age`.
  void add_ramp(double step, Seconds at, Seconds over, Seconds age) {
    value += step * ((age - at) / over - 1);
    slope += step / over.count();
    until = std::min(until, at + over);
  }

  /// The same for a ramp from the note's start, which may have ended.
  void add_opening_ramp(double step, Seconds over, Seconds age) {
    if (age + kCoincident < over) add_ramp(step, Seconds(0), over, age);
  }
};

/// Each step from one value to the next is spread evenly over its time, and steps that overlap add
/// up. So a value is the latest that was set, less what is still to come, and needs no history.
template <class Entry, class ValueOf>
RampSum ramps_at(Seconds age, const NoteChanges& changes, std::span<const Entry> entries,
                 double first_value, const ValueOf& value_of) {
  const Seconds now = age + kCoincident;
  const auto next = std::ranges::partition_point(
      entries, [&](const Entry& entry) { return changes.age_at(entry.at) <= now; });
  const std::span<const Entry> begun(entries.begin(), next);
  const auto value_after = [&](std::size_t count) {
    return count == 0 ? first_value : value_of(begun[count - 1]);
  };
  const double latest = value_after(begun.size());
  RampSum sum;
  for_each_under_way(
      begun, [&](const Entry& entry) { return changes.age_at(entry.at) + entry.over <= now; },
      [&](std::size_t index) {
        const double target = index + 1 == begun.size() ? latest : value_after(index + 1);
        sum.add_ramp(target - value_after(index), changes.age_at(begun[index].at),
                     begun[index].over, age);
      });
  sum.value += latest;
  if (next != entries.end()) sum.until = std::min(sum.until, changes.age_at(next->at));
  return sum;
}

}  // namespace adsr
