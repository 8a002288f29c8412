#pragma once

#include <optional>
#include <vector>

#include "adsr/analysis/against/course.h"
#include "adsr/analysis/against/tolerance.h"
#include "adsr/analysis/level/follower.h"
#include "adsr/analysis/verdict.h"

namespace adsr {

struct AgainstOptions {
  Tolerances tolerances{};
  Role role = Role::amplitude;
  bool finds_gates = false;  ///< In the signal, in place of a preset's own.
};

/// The verdict on another program's signal, and the two curves that were compared.
struct Comparison {
  Verdict verdict;  ///< Without the names of the input and the file.
  std::vector<against::PlayedNote> notes;
  against::Course course;
  std::vector<level::Trace> traces;
  double trace_gain = 1;  ///< A trace's level where the course has 1.
  double offset = 0;      ///< The time in the traces of the course's time 0.
};

/// Checks a signal against the envelopes of a score. Throws InputError if the score has no note to
/// look for or has several at once, or if the signal holds none.
Comparison verify_against(const Score& score, const level::Follower& signal,
                          const AgainstOptions& options);

/// Throws InputError if verify_against would for any signal, so that the score can be named.
void require_one_voice(const Score& score, Role role);

}  // namespace adsr
