// Finds the offset, the gain and the rest level of a signal: first from its marks, and then by a
// search.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::compare {

// The placement that keeps some readings right for longest.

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

// What a signal's own marks say of its placement: the numbers that a person would read off it.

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
