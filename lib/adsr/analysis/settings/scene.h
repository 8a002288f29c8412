// A few stages of a signal that has passed, as a problem of least squares.
#pragma once

#include <cstddef>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"

namespace adsr::settings {

/// The sections from `first` up to `end`.
struct SectionRange {
  std::size_t first = 0;
  std::size_t end = 0;

  auto operator<=>(const SectionRange&) const = default;
};

/// A section with enough of its neighbours to tell the gain and the offset: for an ADSR, its whole
/// note. It ends at a silence, and at notes with other settings.
SectionRange range_around(const compare::Comparison& passed, std::size_t index);

struct Scene {
  /// Its deviations are those of the noise, and of what no envelope's model would follow.
  gating::NoteProblem problem;
  std::vector<gating::Unknown> gates{};  ///< As free as the comparison left them; one or more.
  double noise_error = 0;                ///< The error of a fit that noise alone would leave.
};

Scene scene_of(const measure::Measured& measured, const model::Criteria& criteria,
               const compare::Comparison& passed, SectionRange range);

}  // namespace adsr::settings
