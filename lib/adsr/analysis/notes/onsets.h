// Where notes may begin: at a new pitch, or at a rise of the level.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/level/note_spans.h"
#include "adsr/analysis/notes/passage.h"

namespace adsr::notes {

/// The rises of a sound that has no silence in it.
using Phrase = std::vector<level::NoteSpan>;

/// One or more. Throws InputError if no note stands out.
std::vector<Phrase> find_phrases(const level::Follower& follower);

/// One passage for each pitch in turn.
std::vector<Passage> split_by_pitch(const level::Follower& follower, const Phrase& phrase);

/// What a rise must be to count as an onset.
enum class Evidence : std::uint8_t {
  any,     ///< All that stands out of the noise, as when the user says that there are more notes.
  usual,   ///< It doubles the level, or begins with a corner, as no tremolo does.
  strong,  ///< It doubles the level, which is not known well.
};

/// One passage for each onset in `trace`, which is the passage's level without its modulation.
std::vector<Passage> split_at_rises(const level::Follower& follower, const Passage& passage,
                                    const level::Trace& trace, Evidence evidence);

}  // namespace adsr::notes
