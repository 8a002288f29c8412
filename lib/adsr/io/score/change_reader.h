#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/io/score/score_clock.h"
#include "adsr/score/changes.h"

namespace adsr {

/// A change whose times may be in beats, and so depend on where its list is played.
struct WrittenChange {
  ScoreTime at;
  std::optional<ScoreTime> over;
  std::optional<double> gain, pan, bend;
};

/// Throws InputError.
std::vector<WrittenChange> read_changes(const json::Value& list, const ScoreClock& clock);

/// A list in seconds from `start`. The changes may come in any order; of those with one instant
/// and one ramp, the last counts. Throws InputError without a place if too many ramps overlap.
ChangeList list_changes(std::span<const WrittenChange> written, const ScoreClock& clock,
                        ScoreTime start, bool is_shared);

}  // namespace adsr
