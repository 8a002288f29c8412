#pragma once

#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/probe/probe.h"

namespace adsr::probe {

struct ProbeCheck {
  std::vector<Trial> trials;  ///< One for each case.
  Habits habits;
  compare::Comparison whole;  ///< All their notes and stages, and the first fault.
};

/// Judges each case by itself, but all under one offset, gain and rest level. `first_try` is what
/// `compare` makes of `whole`, whose notes are the probe's. With `is_poly`, a retrigger must begin
/// a voice of its own.
ProbeCheck check_probe(const compare::Case& whole, const compare::Comparison& first_try,
                       const Probe& probe, bool explains, bool is_poly);

/// Whether a comparison of the whole probe is right through its held note.
bool passes_held_note(const compare::Case& whole, const compare::Comparison& comparison,
                      const Probe& probe);

}  // namespace adsr::probe
