// Changes of gain, pan and pitch within notes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "adsr/core/time.h"

namespace adsr {

/// How long a new value takes to replace the one before, unless its change says otherwise.
inline constexpr Seconds kUsualRamp{0.005};

/// Semitones either way: twice what a MIDI channel can be from its keys.
inline constexpr double kMostPitchBend = 256;

/// As a score writes it. What is left out stays as it is.
struct Change {
  Seconds at{};
  std::optional<double> gain{};
  std::optional<double> pan{};
  std::optional<double> bend{};  ///< Semitones.
  Seconds over = kUsualRamp;
};

/// When an entry of a list ramps from the value of the entry before it to its own.
struct RampTime {
  Seconds at{};
  Seconds over = kUsualRamp;
  std::uint32_t outlasted_by = 0;  ///< How far back the nearest entry that ends later is, or 0.

  [[nodiscard]] Seconds end() const { return at + over; }
};

/// What was never set is the note's own.
struct LevelChange : RampTime {
  std::optional<double> gain{};
  std::optional<double> pan{};
};

struct BendChange : RampTime {
  double semitones = 0;
};

/// Calls `visit(index)` for each entry that has not ended, latest first. It skips runs of ended
/// ones, so a long ramp over many short ones stays cheap.
template <class Entry, class HasEnded, class Visit>
void for_each_under_way(std::span<const Entry> begun, const HasEnded& has_ended,
                        const Visit& visit) {
  for (std::size_t left = begun.size(); left > 0;) {
    const Entry& entry = begun[left - 1];
    if (!has_ended(entry)) {
      visit(--left);
    } else if (entry.outlasted_by > 0 && entry.outlasted_by < left) {
      left -= entry.outlasted_by;
    } else {
      return;
    }
  }
}

/// The changes that one note plays, in order. It refers to their list.
struct NoteChanges {
  std::span<const LevelChange> levels{};
  std::span<const BendChange> bends{};
  Seconds origin{0};      ///< The note's start, in the list's time.
  double first_bend = 0;  ///< The list's bend before these, which the note's pitch includes.

  [[nodiscard]] bool empty() const { return levels.empty() && bends.empty(); }

  /// Counted from the note's start and pitch. A shared ramp may have begun before the note.
  [[nodiscard]] Seconds age_at(Seconds at) const { return at - origin; }
  [[nodiscard]] double bend_of(const BendChange& change) const {
    return change.semitones - first_bend;
  }
};

/// A note's own changes, in times from its start; or those that notes share, as on a MIDI channel,
/// in the score's time.
class ChangeList {
 public:
  explicit ChangeList(bool is_shared) : is_shared_(is_shared) {}

  /// In order of time. It keeps only what changes something.
  void add(const Change& change);

  /// The values of a shared list that a note from `start` begins under. A change at that instant
  /// counts, but not a ramp longer than kUsualRamp that is still under way: the note plays that.
  [[nodiscard]] Change state_at(Seconds start) const;

  /// Those that a note from `start` meets within `length`.
  [[nodiscard]] NoteChanges within(Seconds start, Seconds length) const;

  [[nodiscard]] bool is_shared() const { return is_shared_; }
  [[nodiscard]] NoteChanges all() const { return {levels_, bends_}; }

 private:
  std::vector<LevelChange> levels_;
  std::vector<BendChange> bends_;
  bool is_shared_;
};

}  // namespace adsr
