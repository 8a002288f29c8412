#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "adsr/core/gate.h"
#include "adsr/core/time.h"
#include "adsr/score/changes.h"
#include "adsr/score/instrument.h"

namespace adsr {

/// A note's own keys, which override those of its instrument's amplitude envelope.
struct NoteEnvelope : EnvelopeSpec {
  std::string entry{};  ///< Where they are written, such as "notes[3]", for messages.
};

struct Note {
  static constexpr std::uint32_t kNoChanges = std::numeric_limits<std::uint32_t>::max();

  Seconds start{};
  Seconds duration{};
  Pitch pitch{};
  double velocity = 1;
  double gain = 1;
  std::optional<double> pan{};
  std::shared_ptr<const NoteEnvelope> envelope{};  ///< Mostly null.
  std::uint32_t instrument = 0;                    ///< An index into the score's.
  std::uint32_t changes = kNoChanges;              ///< The same.
};

struct Score {
  std::string title;
  SampleRate rate{kDefaultRate};
  std::uint64_t seed = 0;
  std::vector<Instrument> instruments;
  std::vector<Note> notes;
  std::vector<ChangeList> changes;
  bool is_preset = false;      ///< One voice under gates, which are shown as one curve.
  std::optional<double> draw;  ///< 0 to 1: every note's place in random ranges, whatever the seed.
  RuleSet allow;
  Origins origins;
  std::vector<Origins> note_origins;  ///< One for each note, or none at all.
};

/// Gives a note the gain, pan and bend that a shared list has reached at its start.
void begin_under(const ChangeList& shared, Note& note);

/// Where the note with this index lies in ranges.
RangePosition range_position(const Score& score, std::size_t note);

/// The random bits of the note's noise.
std::uint64_t noise_key(const Score& score, std::size_t note);

/// What the note plays in a role that its instrument has.
EnvelopeSpec note_spec(const Score& score, std::size_t note, Role role);
Envelope note_envelope(const Score& score, std::size_t note, Role role);

inline constexpr Seconds kDefaultSustain{0.5};

/// Long enough to hold the sustain for kDefaultSustain, or a loop for three passes.
Seconds default_gate(const Envelope& envelope);

/// Makes the score one instrument that plays `note` under each gate, or under its default gate.
void play_as_preset(Score& score, Instrument instrument, std::span<const Gate> gates,
                    const Note& note);

}  // namespace adsr
