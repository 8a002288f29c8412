// The mistakes that envelope generators are known for, as changes to the notes.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"

namespace adsr::explain {

struct KnownBug {
  Habit habit;
  gating::Change change;
  bool needs_early_release = false;  ///< In a note that is held, it is just a wrong time.
};

/// Holds each note until the next, and the last until the signal has ended.
gating::Change never_releasing(const compare::Case& given);

/// What a program may do in place of the modes of the case's envelope.
std::vector<KnownBug> early_release_bugs(const compare::Case& given);
std::vector<KnownBug> retrigger_bugs(const compare::Case& given);

/// Those that could show in these notes, in the order in which to try them.
std::vector<KnownBug> known_bugs(const compare::Case& given, const compare::Comparison& failed);

/// Whether some note is released before its stages are through.
bool has_early_release(model::Sections curve);

}  // namespace adsr::explain
