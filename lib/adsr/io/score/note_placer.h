#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "adsr/io/score/patterns.h"
#include "adsr/io/score/preset_reader.h"

namespace adsr {

/// Turns entries into the plain notes of a score, in the order that they are written. Throws
/// InputError.
class NotePlacer {
 public:
  /// Makes room for `count` notes in a score that has its instruments and shared changes. What it
  /// refers to must outlive it.
  NotePlacer(Score& score, std::size_t count, std::uint32_t default_instrument,
             const ScoreClock& clock, Patterns& patterns, PresetReader& presets);

  /// Whether the entry is one note that depends on no other entry.
  static bool stands_alone(const Entry& entry);

  /// Makes such an entry the note with its own index. Any thread may call it.
  void place_alone(Entry& entry);

  /// Plays the next entry of the score's own list.
  void place_next(Entry& entry) { next_start_ = play(entry, {}, next_start_); }

  /// The first note that place_next() gave the default instrument because it had no other.
  [[nodiscard]] const std::optional<json::Value>& first_unnamed() const { return first_unnamed_; }

  /// Adds the notes' own changes to the score.
  void finish();

 private:
  /// What the calls that led to a list have set for it.
  struct Context {
    std::optional<std::uint32_t> instrument{};
    ScoreTime origin{};
    double transpose = 0;
    double velocity = 1;
    std::uint32_t changes = Note::kNoChanges;
    const Entry* first_call = nullptr;  ///< In the score's own list.
  };

  [[noreturn]] static void fail(const json::Value& place, const Context& context,
                                std::string_view cause);

  // These return where the entry ends.
  ScoreTime play(Entry& entry, const Context& context, ScoreTime start);
  ScoreTime play_pattern(const Entry& entry, Context context, ScoreTime start);

  void add_notes(Entry& entry, const Context& context, ScoreTime start, std::size_t& index);
  [[nodiscard]] Gate gate_of(const Entry& entry, const Context& context, ScoreTime start) const;
  std::shared_ptr<const NoteEnvelope> envelope_of(Entry& entry, std::uint32_t instrument) const;
  std::uint32_t own_changes_of(Entry& entry, ScoreTime start);

  Score& score_;
  const ScoreClock& clock_;
  Patterns& patterns_;
  const Tempo& first_tempo_;
  std::uint32_t default_instrument_;
  std::optional<json::Value> first_unnamed_;
  ScoreTime next_start_{};
  std::size_t next_note_ = 0;
  std::vector<ChangeList> own_lists_;
  std::mutex own_lists_mutex_;
};

}  // namespace adsr
