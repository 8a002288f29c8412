// Where notes may begin: at a new pitch, or at a rise of the level.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/fit/note_model.h"
#include "adsr/analysis/measure/note_spans.h"

namespace adsr::identify {

/// A part of a signal that begins with an onset. Times are in seconds.
struct Passage {
  double begin = 0;
  double onset = 0;
  double end = 0;
  double horizon = 0;              ///< The next onset if that cuts it short, and else its end.
  bool follows = false;            ///< The note before still sounds at its onset.
  bool is_legato = false;          ///< Its onset is a new pitch, and no rise.
  double rise = 1;                 ///< How many times the level grows at its onset.
  std::optional<double> period{};  ///< In frames, of the pitch that lasts in it, if that is known.
  std::optional<fit::Ramp> release{};  ///< As a later note of its melody shows it.

  // What the user said of it.
  bool is_one_note = false;
  std::optional<double> start{};
  std::optional<double> gate{};
};

/// The rises of a sound that has no silence in it.
using Phrase = std::vector<measure::NoteSpan>;

/// One or more. Throws InputError if no note stands out.
std::vector<Phrase> find_phrases(const measure::Follower& follower);

/// One passage for each pitch in turn.
std::vector<Passage> split_by_pitch(const measure::Follower& follower, const Phrase& phrase);

/// What a rise must be to count as an onset.
enum class OnsetRule : std::uint8_t {
  any,     ///< All that stands out of the noise, as when the user says that there are more notes.
  usual,   ///< It doubles the level, or begins with a corner, as no tremolo does.
  strong,  ///< It doubles the level, which is not known well.
};

/// One passage for each onset in `trace`, which is the passage's level without its modulation.
std::vector<Passage> split_at_rises(const measure::Follower& follower, const Passage& passage,
                                    const measure::Trace& trace, OnsetRule onset_rule);

}  // namespace adsr::identify
