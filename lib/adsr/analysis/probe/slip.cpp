#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/analysis/compare/levels.h"
#include "adsr/analysis/gating/gates.h"
#include "adsr/analysis/probe/case_check.h"

namespace adsr::probe {
namespace {

using compare::Case;
using compare::Comparison;
using gating::Freedom;
using model::Notes;

// Guesses lie in the middle of the range and near its ends. Times are in seconds.
gating::Unknown slip_of(std::size_t note, bool is_note_on, double earliest, double latest,
                        double rate) {
  gating::Unknown slip = gating::gate_slip(note, is_note_on, earliest, latest, rate);
  slip.guesses.clear();
  for (const double share : {0.5, 0.125, 0.875})
    slip.guesses.push_back(std::lerp(earliest, latest, share));
  return slip;
}

// Least squares for the slips of a case. That must outlive it.
class SlipFit {
 public:
  SlipFit(const Case& excerpt, const gating::Change& change)
      : problem_{excerpt.notes,        excerpt.criteria,
                 readings_of(excerpt), *excerpt.criteria.placement,
                 Freedom::none,        change},
        // A tone's period blurs what can be measured, but gives a synth no reason to be late.
        most_(std::max(excerpt.criteria.time_tolerance(0, 0), 1 / excerpt.criteria.rate)) {}

  // With the last note-off in one of so many equal shares of its range.
  Notes nearest(int part = 0, int parts = 1) {
    unknowns_.clear();
    for (std::size_t i = 0; i < problem_.notes.size(); ++i) {
      for (const bool is_note_on : {true, false})
        unknowns_.push_back(slip_of(i, is_note_on, -most_, most_, problem_.criteria.rate));
    }
    const auto edge = [&](int index) { return most_ * (2.0 * index / parts - 1); };
    unknowns_.back() = slip_of(problem_.notes.size() - 1, false, edge(part), edge(part + 1),
                               problem_.criteria.rate);
    return fit(Freedom::none);
  }

  // Goes on from there, caring only for what lies outside the time tolerance.
  Notes within_band() { return fit(Freedom::time_tolerance); }

 private:
  static std::vector<measure::Reading> readings_of(const Case& excerpt) {
    const measure::Measured& measured = excerpt.measured;
    return gating::outline_for(excerpt.notes, excerpt.criteria.placement->offset, measured,
                               measured.traces.front().begin, measured.end)
        .readings;
  }

  Notes fit(Freedom freedom) {
    if (problem_.readings.size() <= unknowns_.size()) return problem_.notes;
    problem_.freedom = freedom;
    const std::vector<double> values = fit_notes(problem_, unknowns_).values;
    for (std::size_t i = 0; i < values.size(); ++i) unknowns_[i].guesses = {values[i]};
    return applied(problem_.notes, unknowns_, values);
  }

  gating::NoteProblem problem_;
  double most_;
  std::vector<gating::Unknown> unknowns_;
};

}  // namespace

Comparison compare_changed(Case excerpt, const gating::Change& change) {
  if (change) change(excerpt.notes);
  return compare::compare(excerpt);
}

Notes nearest_slipped_gates(const Case& excerpt, const gating::Change& change) {
  return SlipFit(excerpt, change).nearest();
}

bool keeps_written_times(const Case& excerpt, const Comparison& slipped) {
  const model::Criteria& criteria = excerpt.criteria;
  const double block = criteria.block > 1 ? static_cast<double>(criteria.block) / criteria.rate : 0;
  double slip = slipped.notes.front().on_slip;
  for (std::size_t i = 0; i < slipped.curve.size(); ++i) {
    if (slipped.curve[i].begins_on_gate) slip = slipped.curve[i].gate_slip;
    const model::Placement written =
        slipped.placement.later_by(std::clamp(slip, -block, block) - slip);
    if (compare::check_levels(excerpt.measured, slipped.curve, i, written).first) return false;
  }
  return true;
}

std::optional<Comparison> pass_with_slipped_gates(const Case& excerpt,
                                                  const gating::Change& change) {
  std::optional<Comparison> passed;
  const auto passes = [&](Notes notes) {
    passed = compare_changed({excerpt.measured, std::move(notes), excerpt.criteria}, change);
    return passed->ok() && keeps_written_times(excerpt, *passed);
  };
  SlipFit fit(excerpt, change);
  if (passes(fit.nearest()) || passes(fit.within_band())) return passed;
  // Near a corner of the envelope, a note-off has a best fit on either side.
  constexpr int kParts = 4;
  for (int i = 0; i < kParts && excerpt.notes.size() == 1; ++i) {
    if (passes(fit.nearest(i, kParts))) return passed;
  }
  return {};
}

}  // namespace adsr::probe
