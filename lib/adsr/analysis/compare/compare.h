// Walks a signal against the equations up to its first fault. Nothing here fits an envelope: only
// the offset, the gain and the rest level are free, and a pass has checked every point under them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/sections.h"
#include "adsr/analysis/verdict.h"

namespace adsr::compare {

struct Comparison {
  model::Notes notes;
  std::vector<model::Section> curve;  ///< Of the notes.
  model::Placement placement;
  Trial trial;                       ///< Without its label and role.
  std::optional<Fault> level_fault;  ///< The first by levels alone, without a cause.

  [[nodiscard]] bool ok() const { return trial.ok(); }
  [[nodiscard]] Seconds right_until() const { return trial.fault ? trial.fault->at : kNever; }
};

/// A signal, with what it should hold and how closely.
struct Case {
  measure::Measured measured;
  model::Notes notes;
  model::Criteria criteria;
  std::optional<model::Placement> hint{};  ///< Taken if no other is better.
  bool is_hint_proven = false;  ///< The signal passes under it, once its fault is granted.
};

/// Throws InputError if the curve is 0 throughout.
void require_sound(model::Sections curve);

/// Under the placement that keeps the signal right for longest. Of those that first fail in one
/// stage, it takes the one that suits the stages before. Throws InputError if the notes are silent.
Comparison compare(const Case& given);

/// The same if all levels can be within tolerance, and else none, which is found much sooner.
std::optional<Comparison> compare_if_near(const Case& given);

/// For our own renderer, under exact_criteria and with nothing free. Memory stays flat for any
/// length.
Trial compare_exactly(std::function<std::span<const float>(Frame)> samples_from,
                      std::span<const reference::Note> notes, SampleRate rate);

/// With one note held until the next, or else for long enough to show every stage.
model::Notes with_longest_gate(model::Notes notes, std::size_t index);

/// With a gate and a gain of its own choosing, a short note fits many envelopes. So where gates
/// were found, some note must show every stage that a long gate would. Takes a comparison that
/// passed, and returns one that meets this too, perhaps with a longer gate, or else has that fault.
Comparison require_every_stage(const measure::Measured& measured, const model::Criteria& criteria,
                               Comparison passed);

}  // namespace adsr::compare
