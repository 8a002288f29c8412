#pragma once

#include "adsr/analysis/compare/compare.h"

namespace adsr::compare {

/// With one note held until the next, or else for long enough to show every stage.
model::Notes with_longest_gate(model::Notes notes, std::size_t index);

/// With a gate and a gain of its own choosing, a short note fits many envelopes. So where gates
/// were found, some note must show every stage that a long gate would. Takes a comparison that
/// passed, and returns one that meets this too, perhaps with a longer gate, or else has that fault.
Comparison require_every_stage(const measure::Measured& measured, const model::Criteria& criteria,
                               Comparison passed);

}  // namespace adsr::compare
