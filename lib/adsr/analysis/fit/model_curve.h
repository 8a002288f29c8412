#pragma once

#include <memory>
#include <vector>

#include "adsr/analysis/fit/note_model.h"
#include "adsr/analysis/model/sections.h"

namespace adsr::fit {

/// A model's level over time, by the reference equations, in the units of its trace.
class ModelCurve {
 public:
  /// A note that takes over from `earlier` follows that one up to its start.
  explicit ModelCurve(const NoteModel& model, const ModelCurve* earlier = nullptr);

  /// With a smoothing, as a trace shows it.
  [[nodiscard]] double at(double time, model::Smoothing smoothing = {}) const {
    return model::level_at(sections_, time, smoothing);
  }

  /// The instants at which one formula gives way to the next, from the note's start on.
  [[nodiscard]] std::vector<double> corners() const;

  /// From the note's start on.
  [[nodiscard]] model::Sections own_sections() const;

  /// When the level passes `level`, if it does so once between the two instants.
  [[nodiscard]] double crossing(double level, double early, double late) const;

 private:
  double start_;
  std::shared_ptr<const Envelope> envelope_;
  std::shared_ptr<const Envelope> earlier_envelope_;  // Sections point into both.
  std::vector<model::Section> sections_;
};

}  // namespace adsr::fit
