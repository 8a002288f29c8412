// The entries of a score's lists, as they are written. NotePlacer turns them into plain notes.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include "adsr/io/score/change_reader.h"
#include "adsr/score/score.h"

namespace adsr {

/// A note or a chord.
struct NoteEntry {
  Note note;                   ///< What does not depend on where it is played.
  std::vector<Pitch> chord{};  ///< In place of the note's pitch, unless it is empty.
  ScoreTime length{};
  /// Where its "end" is in the file, if `length` is that, which counts from the list's start.
  std::optional<std::size_t> end_offset{};
  /// It is read once the instrument is known, which a pattern's caller may choose.
  const json::Value* envelope = nullptr;
  std::vector<WrittenChange> changes{};

  // What was made when it was first played, for its repeats to share.
  std::map<std::uint32_t, std::shared_ptr<const NoteEnvelope>> envelopes{};  ///< By instrument.
  std::optional<std::uint32_t> change_list{};
};

struct RestEntry {
  ScoreTime length;
};

/// Plays a pattern.
struct CallEntry {
  std::uint32_t pattern;
  std::int64_t repeat = 1;
  std::optional<ScoreTime> every{};
  double transpose = 0;                    ///< Semitones.
  double velocity = 1;                     ///< A factor.
  std::optional<std::uint32_t> changes{};  ///< A shared list, for notes that have no changes.
};

struct Entry {
  std::variant<NoteEntry, RestEntry, CallEntry> content;
  std::optional<ScoreTime> start{};
  std::optional<std::uint32_t> instrument{};

  json::Value place{};      ///< An empty value where the entry is, for errors.
  std::string_view list{};  ///< Such as "notes" or "patterns.riff".
  std::size_t index = 0;
};

}  // namespace adsr
