#pragma once

#include "adsr/analysis/check/cases.h"

namespace adsr {

/// A comparison, with what it takes to explain it.
struct Attempt {
  explain::CaseMaker make_case;
  compare::Case given;
  compare::Comparison comparison;
};

/// Under the polarity and the gates that keep the signal right for longest.
Attempt best_attempt(const Cases& cases, const model::Criteria& criteria);

/// With the cause of its fault. A pass has met every condition.
compare::Comparison concluded(Attempt attempt);

/// The other dialects under which the score's settings pass. None are tried for a score of several
/// envelopes or of many notes. `blamed` is the stage that failed.
std::vector<Dialect> passing_dialects(const Score& score, Role role, const Cases& cases,
                                      const compare::Case& failed, std::string_view blamed);

}  // namespace adsr
