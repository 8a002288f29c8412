#include "adsr/score/changes.h"

#include <algorithm>

namespace adsr {
namespace {

// Takes off an entry with the same ramp, and returns the latest values, which may be its own.
template <class Entry>
Entry reopen(std::vector<Entry>& entries, const Change& change) {
  Entry latest = entries.empty() ? Entry{} : entries.back();
  if (!entries.empty() && latest.at == change.at && latest.over == change.over) entries.pop_back();
  latest.at = change.at;
  latest.over = change.over;
  return latest;
}

template <class Entry>
void append(std::vector<Entry>& entries, Entry entry) {
  entry.outlasted_by = entries.empty() ? 0 : 1;
  while (entry.outlasted_by > 0) {
    const Entry& earlier = entries[entries.size() - entry.outlasted_by];
    if (earlier.end() > entry.end()) break;
    entry.outlasted_by = earlier.outlasted_by > 0 ? entry.outlasted_by + earlier.outlasted_by : 0;
  }
  entries.push_back(entry);
}

// How many of a shared list's first entries a note from `start` takes as done.
template <class Entry>
std::size_t count_done(const std::vector<Entry>& entries, Seconds start) {
  const Seconds now = start + kCoincident;
  const std::span<const Entry> begun(entries.begin(),
                                     std::ranges::upper_bound(entries, now, {}, &Entry::at));
  std::size_t count = begun.size();
  for_each_under_way(
      begun, [now](const Entry& entry) { return entry.end() <= now; },
      [&](std::size_t index) {
        if (begun[index].over > kUsualRamp) count = index;
      });
  return count;
}

}  // namespace

void ChangeList::add(const Change& change) {
  if (change.gain || change.pan) {
    LevelChange level = reopen(levels_, change);
    if (change.gain) level.gain = change.gain;
    if (change.pan) level.pan = change.pan;
    if (levels_.empty() || level.gain != levels_.back().gain || level.pan != levels_.back().pan)
      append(levels_, level);
  }
  if (change.bend) {
    BendChange bend = reopen(bends_, change);
    bend.semitones = *change.bend;
    if (bend.semitones != (bends_.empty() ? 0 : bends_.back().semitones)) append(bends_, bend);
  }
}

Change ChangeList::state_at(Seconds start) const {
  Change state{start};
  if (const std::size_t count = count_done(levels_, start); count > 0) {
    state.gain = levels_[count - 1].gain;
    state.pan = levels_[count - 1].pan;
  }
  if (const std::size_t count = count_done(bends_, start); count > 0) {
    state.bend = bends_[count - 1].semitones;
  }
  return state;
}

NoteChanges ChangeList::within(Seconds start, Seconds length) const {
  NoteChanges found = all();
  if (is_shared_) {
    const std::size_t earlier_bends = count_done(bends_, start);
    found = {found.levels.subspan(count_done(levels_, start)), found.bends.subspan(earlier_bends),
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
