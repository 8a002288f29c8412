#include "adsr/timeline/timeline.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace adsr {

void Timeline::add_gate(std::shared_ptr<const StageTable> table, Seconds start, Seconds duration) {
  Playback playback;
  if (!gates_.empty()) {
    playback = gates_.back().playback;
    start = std::max(start, gates_.back().start);  // Coincident gates keep their listed order.
  }
  playback.note_on(*table, start);
  playback.note_off(start + duration);
  gates_.push_back({start, playback, std::move(table)});
}

void Timeline::stop_at(Seconds time) {
  gates_.push_back({time, {}, nullptr});
}

Stretch Timeline::stretch_at(Seconds time) const {
  const auto next = std::ranges::upper_bound(gates_, time, {}, &Gate::start);
  Stretch stretch = next == gates_.begin() ? Stretch{} : std::prev(next)->playback.stretch_at(time);
  if (next != gates_.end()) stretch.end = std::min(stretch.end, next->start);
  return stretch;
}

}  // namespace adsr
