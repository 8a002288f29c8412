// The placement that keeps some readings right for longest.
#pragma once

#include <optional>
#include <span>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::compare {

/// Each of a placement's numbers lies between those of these two, whose gains have one sign.
struct PlacementRange {
  model::Placement first;
  model::Placement last;
};

/// A placement, and the instant in the signal up to which it is right; infinite if throughout.
struct Candidate {
  model::Placement placement;
  double right_until;
};

struct SearchLimits {
  double right_until;  ///< Only what is right for longer than this is wanted.
  double signal_end;
  double latest_whole;  ///< Under a later offset, the signal ends before the curve is silent.
};

/// `readings` are in order of their ends. Offsets are searched by branch and bound: the tolerance
/// of time, widened by half a range of offsets, allows all that any offset in that range does.
std::optional<Candidate> search_placement(model::Sections curve,
                                          std::span<const measure::Reading> readings,
                                          const PlacementRange& range, const SearchLimits& limits);

}  // namespace adsr::compare
