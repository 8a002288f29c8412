// Changes of gain, pan and pitch within notes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/core/time.h"

namespace adsr {

/// How long a new value takes to replace the one before.
inline constexpr Seconds kGlide{0.005};

/// Semitones either way: twice what a MIDI channel can be from its keys.
inline constexpr double kMostPitchBend = 256;

/// As a score writes it. What is left out stays as it is.
struct Change {
  Seconds at{};
  std::optional<double> gain{};
  std::optional<double> pan{};
  std::optional<double> bend{};  ///< Semitones.
};

/// Gain and pan from an instant on. What was never set is the note's own.
struct LevelChange {
  Seconds at{};
  std::optional<double> gain{};
  std::optional<double> pan{};
};

struct BendChange {
  Seconds at{};
  double semitones = 0;
};

/// The changes that one note plays, in order. It refers to their list.
struct NoteChanges {
  std::span<const LevelChange> levels{};
  std::span<const BendChange> bends{};
  Seconds origin{0};      ///< The note's start, in the list's time.
  double first_bend = 0;  ///< The list's bend there, which the note's pitch includes.

  [[nodiscard]] bool empty() const { return levels.empty() && bends.empty(); }

  /// Counted from the note's start and pitch.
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

  /// The values of a shared list at a note's start; a change at that instant counts.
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
