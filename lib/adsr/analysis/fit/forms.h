// The forms that a note's model is tried in: first guesses from the corners of its level, and then
// those that are one change away.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "adsr/analysis/fit/objective.h"

namespace adsr::fit {

/// What a level does for a while.
enum class Move : std::uint8_t { rest, rise, flat, fall };

/// The best way to lay a series of moves over a trace's knots, by dynamic programming.
class PiecewiseFit {
 public:
  struct Stroke {
    Move move;
    double begin;
    double end;
    double from;
    double to;
    double bend;
  };

  /// Readings are weighed as by an Objective with an even model error of this size.
  PiecewiseFit(const FitInput& input, double model_error);

  /// They are fine where the trace turns.
  [[nodiscard]] const std::vector<Reading>& readings() const { return readings_; }

  /// A stroke for each move, or none if the trace does not move so. A rest may take no time.
  [[nodiscard]] std::vector<Stroke> lay(std::span<const Move> moves) const;

 private:
  // The best of each move between two knots.
  struct BestMoves {
    double mean = 0;
    double from = 0;
    double to = 0;
    double bend = 0;
    double rest_error = 0;
    double flat_error = 0;
    double ramp_error = 0;
  };

  [[nodiscard]] BestMoves measure(std::size_t first, std::size_t last,
                                  std::span<const Reading> readings) const;
  [[nodiscard]] double weight_of(const Reading& reading) const;
  [[nodiscard]] double error_of(Move move, std::size_t first, std::size_t last) const;

  double model_error_;
  double point_weight_;
  std::vector<Reading> readings_;
  std::vector<double> times_;
  std::vector<double> levels_;
  std::vector<BestMoves> best_moves_;  // By first knot, then last.
};

/// A model with bent ramps for each order of stages that the piecewise fit allows; one or more.
std::vector<NoteModel> first_guesses(const FitInput& input, const PiecewiseFit& pieces);

/// The forms that are one change away from the model's, each with values that keep its curve near.
/// Those with fewer unknowns come first.
std::vector<NoteModel> variants_of(const NoteModel& model, const Objective& objective);

/// Those of them that drop a bend, a hold or a power, or make a one-pole of a bend.
std::vector<NoteModel> simpler_variants_of(const NoteModel& model);

/// Those with a quadratic, cubic or quartic curve in place of a bend that is like it.
std::vector<NoteModel> polynomial_variants_of(const NoteModel& model);

/// With one fall to silence in place of the decay and the release, at the rate of the release.
NoteModel with_one_fall(NoteModel model);

}  // namespace adsr::fit
