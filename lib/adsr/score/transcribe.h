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
struct PartSelection {
  std::vector<int> tracks;
  std::vector<int> channels;

  [[nodiscard]] bool keeps_all() const { return tracks.empty() && channels.empty(); }
};

/// Pairs note-ons with note-offs, lets the pedal hold them, and gives each note its channel's
/// volume, pan and bend at its start. Notes come in order of their starts.
std::vector<PlayedNote> transcribe(const Performance& performance, const PartSelection& selection,
                                   Warnings& warnings);

}  // namespace adsr
