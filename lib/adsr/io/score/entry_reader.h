#pragma once

#include <atomic>

#include "adsr/io/json/fields.h"
#include "adsr/io/score/entry.h"
#include "adsr/io/score/name_index.h"

namespace adsr {

/// What a score's entries may refer to.
struct ScoreNames {
  NameIndex instruments{"instrument", "instruments"};
  NameIndex patterns{"pattern", "patterns"};
  NameIndex shared_changes{"shared list", "changes"};
};

/// Reads entries, on any number of threads. Throws InputError.
class EntryReader {
 public:
  /// Both must outlive it.
  EntryReader(const ScoreClock& clock, const ScoreNames& names) : clock_(clock), names_(names) {}

  void set_velocity_scale(double scale) { velocity_scale_ = scale; }

  /// For notes that have no place to give their "velocity_scale".
  void guess_velocity_scale() { guesses_scale_ = true; }

  /// Ends the guessing, once all notes have been read. If it returns true, some had MIDI's
  /// velocities, and all must be read again.
  bool settle_velocity_scale();

  /// The entry refers to `object`'s envelope, and to the name of its `list`.
  Entry read(const json::Value& object, std::string_view list, std::size_t index);

 private:
  NoteEntry read_note(const json::Fields& fields);
  [[nodiscard]] CallEntry read_call(const json::Fields& fields) const;
  double read_velocity(const json::Value& value);

  const ScoreClock& clock_;
  const ScoreNames& names_;
  double velocity_scale_ = 1;
  bool guesses_scale_ = false;
  std::atomic<bool> has_midi_velocity_ = false;
  std::atomic<bool> has_fractional_velocity_ = false;
};

}  // namespace adsr
