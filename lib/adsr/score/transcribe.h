#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/score/performance.h"
#include "adsr/score/score.h"

namespace adsr {

/// A note of a performance, with what is needed to choose its instrument.
struct PlayedNote {
  Note note;
  int key = 0;  ///< Before any bend.
  int program = 0;
  bool is_drum = false;
};

/// The tracks and channels to keep, counted from 1. An empty list keeps all.
struct TrackSelection {
  std::vector<int> tracks;
  std::vector<int> channels;

  [[nodiscard]] bool keeps_all() const { return tracks.empty() && channels.empty(); }
};

struct Transcription {
  std::vector<PlayedNote> notes;    ///< In order of their starts.
  std::vector<ChangeList> changes;  ///< Each channel's, which its notes share.
};

/// Pairs note-ons with note-offs, lets the pedal hold them, and has each note follow its channel's
/// volume, pan, bend and tuning. `advice` is told of what the file relies on but is not played.
Transcription transcribe(Performance performance, const TrackSelection& selection,
                         Warnings& warnings, Warnings& advice);

}  // namespace adsr
