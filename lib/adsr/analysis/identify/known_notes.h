// Notes as the user says they were played.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/identify/note_reader.h"
#include "adsr/score/score.h"

namespace adsr::identify {

/// One note for each gate. The signal may be late or early for all of them alike. Throws InputError
/// if a gate lies outside it, or two begin together.
std::vector<ReadNote> read_gated(const measure::Follower& follower, std::vector<Gate> gates,
                                 const NoteReader::Options& options);

/// The `count` notes with the clearest onsets, from all that were `found`. Throws InputError if
/// those are fewer.
std::vector<ReadNote> read_clearest(const measure::Follower& follower, std::vector<ReadNote> found,
                                    std::size_t count, const NoteReader::Options& options);

}  // namespace adsr::identify
