// Where notes may begin: at a new pitch, or at a rise of the level.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/identify/passage.h"
#include "adsr/analysis/measure/note_spans.h"

namespace adsr::identify {

/// The rises of a sound that has no silence in it.
using Phrase = std::vector<measure::NoteSpan>;

/// One or more. Throws InputError if no note stands out.
std::vector<Phrase> find_phrases(const measure::Follower& follower);

/// One passage for each pitch in turn.
std::vector<Passage> split_by_pitch(const measure::Follower& follower, const Phrase& phrase);

/// What a rise must be to count as an onset.
enum class Evidence : std::uint8_t {
  any,     ///< All that stands out of the noise, as when the user says that there are more notes.
  usual,   ///< It doubles the level, or begins with a corner, as no tremolo does.
  strong,  ///< It doubles the level, which is not known well.
};

/// One passage for each onset in `trace`, which is the passage's level without its modulation.
std::vector<Passage> split_at_rises(const measure::Follower& follower, const Passage& passage,
                                    const measure::Trace& trace, Evidence evidence);

}  // namespace adsr::identify
