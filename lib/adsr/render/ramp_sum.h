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
    const double per_second = step / over.count();
    value += per_second * (age - at).count() - step;
    slope += per_second;
    until = std::min(until, at + over);
  }

  /// The same for a ramp from the note's start, which may have ended.
  void add_opening_ramp(double step, Seconds over, Seconds age) {
    if (age + kCoincident < over) add_ramp(step, Seconds(0), over, age);
  }
};

/// Each step from one value to the next is spread evenly over its time, and steps that overlap add
/// up. So a value is the latest that was set, less what is still to come, and needs no history.
/// `count_begun` is 0, or what a call for an earlier age has left in it, which saves a search.
template <class Entry, class ValueOf>
RampSum ramps_at(Seconds age, const NoteChanges& changes, std::span<const Entry> entries,
                 std::size_t& count_begun, double first_value, const ValueOf& value_of) {
  const Seconds now = age + kCoincident;
  const auto has_begun = [&](const Entry& entry) { return changes.age_at(entry.at) <= now; };
  std::span<const Entry> later = entries.subspan(count_begun);
  if (later.size() > 1 && !has_begun(later[1])) later = later.first(1);
  const auto next = std::ranges::partition_point(later, has_begun);
  count_begun += static_cast<std::size_t>(next - later.begin());
  const std::span<const Entry> begun = entries.first(count_begun);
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
  if (count_begun < entries.size())
    sum.until = std::min(sum.until, changes.age_at(entries[count_begun].at));
  return sum;
}

}  // namespace adsr
