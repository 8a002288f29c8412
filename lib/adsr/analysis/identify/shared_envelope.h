#pragma once

#include <cstddef>
#include <span>

#include "adsr/analysis/identify/note_finding.h"

namespace adsr {

struct SharedEnvelope {
  NoteFinding note;       ///< The clearest, with each stage the median of the notes that agree.
  std::size_t index = 0;  ///< Of the clearest: of those that fit well, the first that shows most.
  std::size_t count = 1;  ///< Of the notes that were drawn on.
};

/// The envelope that one or more notes have in common.
SharedEnvelope shared_envelope(std::span<const NoteFinding> notes);

}  // namespace adsr
