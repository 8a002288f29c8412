// What the equations say of a voice's envelope, without rendering it.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "adsr/analysis/model/reference.h"
#include "adsr/render/plan.h"

namespace adsr {

/// The voice's notes with their envelopes in a role that its instrument has.
std::vector<reference::Note> voice_notes(const Plan& plan, const Plan::Voice& voice, Role role);

struct LevelRange {
  double lowest = 1;
  double highest = 0;
};

/// For each of the voice's notes, bounds on the envelope's output while that note has the voice.
std::vector<LevelRange> output_ranges(const Plan& plan, const Plan::Voice& voice, Role role);

/// From when on no amplitude envelope passes `limit(arc)`, which is a level before peak and power.
Seconds last_time_above(const Plan& plan,
                        const std::function<double(const reference::Arc&)>& limit);

/// When the last amplitude envelope falls under the floor for good. With a sustain of 0, that is
/// before its gate ends.
Seconds end_of_sound(const Plan& plan);

}  // namespace adsr
