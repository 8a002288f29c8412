#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "adsr/score/score.h"
#include "adsr/timeline/timeline.h"

namespace adsr {

/// Throws InputError past the limit on output.
void check_output_length(Seconds length);

/// A score's notes sorted into voices. It keeps a few words for each note, and makes a voice's
/// envelopes when they are asked for. The score must outlive it.
class Plan {
 public:
  struct Voice {
    std::span<const std::size_t> notes;  ///< Indices into the score, in the order they start.
    Seconds begin;
    Seconds end;
  };

  /// What is shown as one curve: a voice of a score, or all the voices of a preset.
  struct Track {
    std::span<const Voice> voices;
    std::size_t id;  ///< The index of the note that began it; 0 for a preset.
    Seconds begin;   ///< 0 for a preset.
    Seconds end;

    /// Through its first idle frame.
    [[nodiscard]] FrameRange frames(SampleRate rate) const {
      return {rate.frame_at(begin), rate.frame_at(end) + 1};
    }
  };

  /// Throws InputError if the notes last longer than the limit on output, unless `cut` says that
  /// the output stops sooner.
  explicit Plan(const Score& score, Seconds cut = kNever);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;
  ~Plan() = default;

  [[nodiscard]] const Score& score() const { return score_; }

  /// In the order they begin.
  [[nodiscard]] const std::vector<Voice>& voices() const { return voices_; }

  /// When the last voice goes idle.
  [[nodiscard]] Seconds end() const { return end_; }

  [[nodiscard]] const Instrument& instrument(const Voice& voice) const {
    return score_.instruments[score_.notes[voice.notes.front()].instrument];
  }

  /// The latest of the voice's notes to have started, or else its first.
  [[nodiscard]] const Note& note_at(const Voice& voice, Seconds time) const;

  /// Those with an envelope in that role, by id, less the instruments that are left out. Throws
  /// InputError if there are notes but none has such an envelope.
  [[nodiscard]] std::vector<Track> tracks(Role role) const;

  /// The gate of the voice's note at `place`, given the voice's amplitude timeline. Where that
  /// envelope finishes its stages first, the gate stays high for the other envelopes too.
  [[nodiscard]] Gate shared_gate(const Voice& voice, std::size_t place,
                                 const Timeline& amplitude) const;

  /// What the voice's note at `place` plays of its changes: up to the next note, or the voice's
  /// end.
  [[nodiscard]] NoteChanges changes(const Voice& voice, std::size_t place) const;

  /// Calls `visit(note, changes)` with each note's index and what it plays, voice by voice.
  template <class Visit>
  void for_each_note(const Visit& visit) const {
    for (const Voice& voice : voices_) {
      for (std::size_t place = 0; place < voice.notes.size(); ++place) {
        visit(voice.notes[place], changes(voice, place));
      }
    }
  }

  /// For a role that the voice's instrument has. A filter or pitch envelope may outlast the voice.
  [[nodiscard]] Timeline timeline(const Voice& voice, Role role) const;

  /// The same, but idle wherever no voice sounds.
  [[nodiscard]] Timeline timeline(const Track& track, Role role) const;

 private:
  using SharedTable = std::shared_ptr<const StageTable>;

  [[nodiscard]] SharedTable table(std::size_t note, Role role) const;
  void add_gates(Timeline& timeline, const Voice& voice, Role role) const;
  void assign_voices(std::span<const std::size_t> order);

  const Score& score_;
  std::vector<std::array<SharedTable, kRoles.size()>> fixed_tables_;  // Null where ranged.
  std::vector<std::size_t> notes_by_voice_;
  std::vector<Voice> voices_;
  Seconds end_{0};
};

}  // namespace adsr
