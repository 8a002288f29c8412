#pragma once

#include "adsr/timeline/stage_table.h"
#include "adsr/timeline/stretch.h"

namespace adsr {

/// An envelope from its latest note-on onward. Any later instant can be asked for, in any order.
/// It neither allocates nor throws, and the tables that it plays must outlive it.
class Playback {
 public:
  /// Begins or retriggers, and cancels a note-off that lies ahead. Returns false for a legato note,
  /// which leaves the earlier table playing.
  bool note_on(const StageTable& table, Seconds time) noexcept;

  /// Lets the gate fall at `time`, which may lie ahead. Only the first after a note-on counts.
  void note_off(Seconds time) noexcept;

  [[nodiscard]] Stretch stretch_at(Seconds time) const noexcept;

  /// When the gate falls, which "finish" may put after the note-off.
  [[nodiscard]] Seconds gate_end() const noexcept { return gate_end_; }

  /// When the envelope goes idle.
  [[nodiscard]] Seconds end() const noexcept { return end_; }

  /// Whether a note-on at `time` would find the envelope sounding.
  [[nodiscard]] bool sounds_at(Seconds time) const noexcept { return time + kCoincident < end_; }

 private:
  [[nodiscard]] Segment held_segment_at(Seconds time) const noexcept;
  [[nodiscard]] Segment release_segment_at(Seconds time) const noexcept;

  const StageTable* table_ = nullptr;
  StageList::Pass held_;
  StageList::Pass release_;
  Seconds gate_end_ = -kNever;
  Seconds end_ = -kNever;
};

}  // namespace adsr
