#include "adsr/score/changes.h"

#include <algorithm>

namespace adsr {
namespace {

// Takes off an entry at that instant, and returns the latest values, which may be its own.
template <class Entry>
Entry reopen(std::vector<Entry>& entries, Seconds at) {
  Entry latest = entries.empty() ? Entry{} : entries.back();
  if (!entries.empty() && latest.at == at) entries.pop_back();
  latest.at = at;
  return latest;
}

template <class Entry>
std::size_t count_up_to(const std::vector<Entry>& entries, Seconds start) {
  return static_cast<std::size_t>(
      std::ranges::upper_bound(entries, start + kCoincident, {}, &Entry::at) - entries.begin());
}

}  // namespace

void ChangeList::add(const Change& change) {
  if (change.gain || change.pan) {
    LevelChange level = reopen(levels_, change.at);
    if (change.gain) level.gain = change.gain;
    if (change.pan) level.pan = change.pan;
    if (levels_.empty() || level.gain != levels_.back().gain || level.pan != levels_.back().pan) {
      levels_.push_back(level);
    }
  }
  if (change.bend) {
    reopen(bends_, change.at);
    if (*change.bend != (bends_.empty() ? 0 : bends_.back().semitones)) {
      bends_.push_back({change.at, *change.bend});
    }
  }
}

Change ChangeList::state_at(Seconds start) const {
  Change state{start};
  if (const std::size_t count = count_up_to(levels_, start); count > 0) {
    state.gain = levels_[count - 1].gain;
    state.pan = levels_[count - 1].pan;
  }
  if (const std::size_t count = count_up_to(bends_, start); count > 0) {
    state.bend = bends_[count - 1].semitones;
  }
  return state;
}

NoteChanges ChangeList::within(Seconds start, Seconds length) const {
  NoteChanges found = all();
  if (is_shared_) {
    const std::size_t earlier_bends = count_up_to(bends_, start);
    found = {found.levels.subspan(count_up_to(levels_, start)), found.bends.subspan(earlier_bends),
             start, earlier_bends > 0 ? bends_[earlier_bends - 1].semitones : 0};
  }
  const auto cut = [&](auto& entries) {
    entries = {entries.begin(), std::ranges::partition_point(entries, [&](const auto& entry) {
                 return found.age_at(entry.at) < length;
               })};
  };
  cut(found.levels);
  cut(found.bends);
  return found;
}

}  // namespace adsr
