// What a signal's own marks say of its placement: the numbers that a person would read off it.
#pragma once

#include <optional>
#include <vector>

#include "adsr/analysis/compare/search.h"
#include "adsr/analysis/measure/measured.h"

namespace adsr::compare {

/// A signal beside a curve, for one polarity. All that it refers to must outlive it.
class Estimator {
 public:
  Estimator(const measure::Measured& measured, model::Sections curve,
            const model::Criteria& criteria, const measure::Rest& rest);

  /// The placements that the criteria allow, and under which a pass would mean something.
  [[nodiscard]] const std::vector<PlacementRange>& ranges() const { return ranges_; }

  /// From the heights of both, and the instants at which they first reach half of the first note's.
  [[nodiscard]] model::Placement rough() const;

  /// With the offset of a corner, and the gain and rest level of least squares, from the sections
  /// before `end`.
  [[nodiscard]] model::Placement refined(model::Placement placement, std::size_t end) const;

  /// A few from each of the sections from `first` up to `end`, in order.
  [[nodiscard]] std::vector<measure::Reading> readings(double offset, std::size_t first,
                                                       std::size_t end) const;

 private:
  [[nodiscard]] bool has_fixed_offset() const {
    return criteria_.is_absolute && !criteria_.has_found_gates;
  }
  struct Boundary {
    std::size_t left;
    std::size_t right;
    bool is_gate;
  };

  /// Between the sections before `end` that have a length.
  [[nodiscard]] std::vector<Boundary> boundaries(std::size_t end) const;

  void find_ranges();
  [[nodiscard]] double first_time_beyond(double low, double high) const;
  [[nodiscard]] model::Placement fit_gain(model::Placement placement, std::size_t end) const;
  [[nodiscard]] model::Placement allowed(model::Placement placement) const;

  const measure::Measured& measured_;
  model::Sections curve_;
  const model::Criteria& criteria_;
  measure::Rest rest_;
  model::Smoothing smoothing_;
  double highest_;
  double gain_;  // That would give both the same height.
  std::vector<PlacementRange> ranges_;
};

}  // namespace adsr::compare
