// Every point of a signal, and with noise its averages, beside the band that the tolerances allow.
#pragma once

#include <cstddef>
#include <optional>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::compare {

/// A reading that lies outside the band by more than the level tolerance.
struct Departure {
  measure::Reading reading;
  double found;
  double wanted;  ///< The nearest level of the band.
};

struct LevelErrors {
  double largest = 0;  ///< How far a level lies outside the band, beyond noise. NaN if a point is.
  std::optional<Departure> first{};
  std::optional<Departure> worst{};
  std::size_t departures = 0;
};

/// Checks the points that lie in one section of the curve.
LevelErrors check_levels(const measure::Measured& measured, model::Sections curve,
                         std::size_t index, const model::Placement& placement);

}  // namespace adsr::compare
