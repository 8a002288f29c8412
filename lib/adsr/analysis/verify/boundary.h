#pragma once

#include <optional>

#include "adsr/analysis/reference.h"
#include "adsr/analysis/verify/paged_signal.h"

namespace adsr {

inline constexpr double kLevelTolerance = 1e-6;

/// Where one stage gives way to the next, in frames.
struct Boundary {
  double position;
  /// How far an error of kLevelTolerance in the samples could move it.
  double blur;
};

/// The frames of a piece. An idle one without end gets enough to be checked.
FrameRange frames_of(const reference::Piece& piece, double rate);

/// Finds in the samples where the shape of `left` gives way to that of `right`. Each shape is free
/// in height and offset, so a wrong level does not pass for a wrong time. None if even a correct
/// signal could not show the boundary.
std::optional<Boundary> measure_boundary(PagedSignal& signal, const reference::Piece& left,
                                         const reference::Piece& right, double rate);

}  // namespace adsr
