// Weighted least squares of a note's model against its level.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/fit/note_model.h"
#include "adsr/analysis/measure/outline.h"

namespace adsr::fit {

using measure::Reading;

/// The level that one note is fitted to, and what is known of it beforehand.
struct FitInput {
  const measure::Trace& trace;
  double onset = 0;    ///< About where it leaves the level before it.
  double horizon = 0;  ///< The next note's onset, or the end of the trace.
  double rest = 0;     ///< A tone's noise floor; else 0.
  double rest_error = 0;
  const ModelCurve* earlier = nullptr;  ///< The note before, if that still sounds.
  /// What this note may do to that one; one or more, if there is one.
  std::span<const Takeover> takeovers{};
  bool is_under_way = false;      ///< It already sounds at the first point.
  std::optional<double> start{};  ///< These two as the user gave them.
  std::optional<double> gate{};
  std::optional<Ramp> release{};  ///< As another note shows it. It is then no unknown.

  [[nodiscard]] FitInput with_trace(const measure::Trace& other) const {
    return {other,     onset,        horizon, rest, rest_error, earlier,
            takeovers, is_under_way, start,   gate, release};
  }

  /// What the trace would show in a reading.
  [[nodiscard]] double predict(const NoteModel& model, const ModelCurve& curve,
                               const Reading& reading) const;
};

/// How far a signal strays from the nearest envelope, noise aside, and where it does.
struct ModelError {
  enum class Spread : std::uint8_t {
    even,
    drift,      ///< Least at the corners, as from a generator that adds up its steps.
    slow_rise,  ///< In proportion to the level during the attack, whose foot then tells the start.
  };

  double size = 0;  ///< In the trace's units.
  Spread spread = Spread::even;
};

struct Fit {
  NoteModel model;
  double error = 0;  ///< The sum of the squared residuals, each in its standard deviations.
  double score = 0;  ///< Of two models on one objective, that with the lower is chosen.
};

class Objective {
 public:
  /// The input must outlive it. `near` says where the model error is spread.
  Objective(const FitInput& input, std::vector<Reading> readings, ModelError model_error,
            const NoteModel& near = {});

  /// On readings that are finest at the model's corners.
  Objective(const FitInput& input, const NoteModel& near, ModelError model_error);

  [[nodiscard]] const FitInput& input() const { return input_; }
  [[nodiscard]] std::size_t size() const { return readings_.size(); }

  [[nodiscard]] Fit evaluate(const NoteModel& model) const;

  /// The minimum that the model's unknowns come to.
  [[nodiscard]] Fit minimise(const NoteModel& model) const;

  /// Each unknown holds its standard error, and every other number 0.
  [[nodiscard]] NoteModel standard_errors(const NoteModel& model) const;

  /// Residuals of this size, in the trace's units, then no longer earn a model its unknowns.
  void overlook(double residual);

  /// A fit's weighted RMS residual, in the trace's units.
  [[nodiscard]] double rms_of(const Fit& fit) const;

  struct Likeliest {
    ModelError model_error;
    double deviance;  ///< Twice the negative logarithm of the likelihood.
  };

  /// The size of model error that best accounts for the model's residuals.
  [[nodiscard]] Likeliest likeliest_model_error(const NoteModel& model) const;

 private:
  [[nodiscard]] NoteModel whole(const NoteModel& model) const;
  void residuals(const NoteModel& model, std::span<double> out) const;
  [[nodiscard]] auto descent_from(NoteModel& model) const;

  const FitInput& input_;
  std::vector<Reading> readings_;
  ModelError model_error_;
  std::vector<double> shares_;   // Of the model error, for each reading.
  std::vector<double> weights_;  // The reciprocals of their deviations.
  double highest_ = 0;           // Of their levels.
  double negligible_ = 0;        // Of the error.
};

}  // namespace adsr::fit
