// Least squares whose unknowns are the gates and settings of notes, and whose model is the
// reference.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::gating {

/// Makes notes other than they were given.
using Change = std::function<void(model::Notes&)>;

struct Unknown {
  std::vector<double> guesses;  ///< One or more. Of equally good ones the first is kept.
  double step;                  ///< Small enough to take a derivative over.
  /// Takes any value, and keeps it within what the notes allow.
  std::function<void(model::Notes&, double)> apply;

  /// A fit keeps within these, and so must the guesses.
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

/// What a fit allows for beside its unknowns.
enum class Freedom : std::uint8_t {
  none,
  gain,
  gain_and_rest,   ///< A tone has no rest level to fit.
  time_tolerance,  ///< A level inside the band counts for next to nothing.
};

/// How many more points some fits may model. Once it is spent, each takes its first guesses.
struct Budget {
  std::int64_t points;

  [[nodiscard]] bool is_spent() const { return points <= 0; }
};

struct NoteProblem {
  model::Notes notes;
  model::Criteria criteria;
  std::vector<measure::Reading> readings;
  model::Placement placement;  ///< Its offset stays; a free gain need only be roughly right.
  Freedom freedom = Freedom::gain_and_rest;
  Change change{};           ///< Made after the unknowns are applied.
  Budget* budget = nullptr;  ///< None for no limit.
  /// If so, three looks stand for the band of the time tolerance. They miss only the top of a
  /// corner.
  bool is_quick = false;
  /// Of each reading's level. Without them, the tolerances and the margin of noise take their
  /// place.
  std::vector<double> deviations{};

  /// An error at which to stop; no rounding of samples stays under this one.
  double enough = 1e-6;
  double settled = 1e-4;  ///< So is a step that takes a smaller share off the error.
};

/// An error under this is a thirtieth of a tolerance in all, and no other fit could be better.
inline constexpr double kExactFit = 1e-3;

struct NoteFit {
  std::vector<double> values;
  model::Placement placement;
  double error;  ///< The sum of the squared residuals, each in its deviations.
};

/// The error for the given values, with only the gain and the rest level fitted.
NoteFit evaluate(const NoteProblem& problem, std::span<const Unknown> unknowns,
                 std::span<const double> values);

/// For each guess of the first unknown, picks the best guess of each other in turn. Refines the
/// best few of those by Levenberg-Marquardt.
NoteFit fit_notes(const NoteProblem& problem, std::span<const Unknown> unknowns);

model::Notes applied(model::Notes notes, std::span<const Unknown> unknowns,
                     std::span<const double> values);

}  // namespace adsr::gating
