// What a signal's samples say of a stage's time: by its corners, or by its time constant.
#pragma once

#include <optional>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::compare {

/// Where the samples put the boundary between two stages, in seconds.
struct Corner {
  double lateness;     ///< After the instant that the equations give.
  double uncertainty;  ///< What noise, rounding and a wrong shape could add to it, at most.
};

/// A signal under one placement. All that it refers to must outlive it.
class CornerFinder {
 public:
  CornerFinder(const measure::Measured& measured, const model::Criteria& criteria,
               const model::Placement& placement)
      : measured_(measured), criteria_(criteria), placement_(placement) {}

  /// Fits the shape of each section, with free level and height, to the samples on its side, and
  /// finds where the two meet. It looks first at a lateness of `drift`. None if they show no
  /// corner.
  [[nodiscard]] std::optional<Corner> find(const model::Section& left, const model::Section& right,
                                           double drift) const;

  /// Whether `find` is sure to find this corner in a right signal.
  [[nodiscard]] bool is_plain(const model::Section& left, const model::Section& right) const;

 private:
  const measure::Measured& measured_;
  const model::Criteria& criteria_;
  const model::Placement& placement_;
};

/// Noise and rounding move a time constant that is reported by less than this share.
inline constexpr double kTimeConstantResolution = 0.08;

/// The time constant of a one-pole section over the expected one, if the samples show it.
std::optional<double> time_constant_ratio(const measure::Measured& measured,
                                          const model::Criteria& criteria,
                                          const model::Placement& placement,
                                          const model::Section& section);

}  // namespace adsr::compare
