// The gates under which a known envelope comes nearest to a signal.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"
#include "adsr/analysis/measure/note_spans.h"

namespace adsr::gating {

struct GateOptions {
  Change change{};  ///< The gates are found as if it were made to the notes.
  /// For trying many changes: it fits to points, and leaves out the notes after a fault.
  bool is_quick = false;
  Budget* budget = nullptr;
};

/// Gates that are right take far fewer points to find than this. Wrong ones would be mended without
/// end.
inline Budget budget_for_right_gates(std::size_t notes) {
  constexpr std::int64_t kPointsPerNote = 200'000;
  return {kPointsPerNote * static_cast<std::int64_t>(notes)};
}

/// Gives each of the case's notes the gate and the gain of its span. The first gate is put at 0,
/// and the case's hint has its place in the signal.
void find_gates(compare::Case& given, std::span<const measure::NoteSpan> spans,
                const measure::Rest& rest, const GateOptions& options);

/// Moves each gate event by the lateness of its corner, or else of the next one. Least squares
/// pulls them aside to make up for stages that are near the edge of their tolerance.
model::Notes gates_at_corners(const compare::Case& given, const compare::Comparison& comparison);

}  // namespace adsr::gating
