// `adsr audit`: has a synth play test notes, and puts the other rooms to work on what comes back.
#pragma once

#include <optional>
#include <vector>

#include "adsr/analysis/audit/habits.h"
#include "adsr/analysis/audit/survey.h"

namespace adsr::audit {

/// What to try. The first of each list is the usual one, and an empty list leaves it to the synth.
struct Setups {
  std::vector<int> rates{};
  std::vector<int> blocks{};
};

struct Audit {
  Survey survey{};
  Voices voices = Voices::unknown;
  Habits habits{{{}, ProbedHabit::Unknown::not_judged}, {{}, ProbedHabit::Unknown::not_judged}};
  std::vector<Takes> takes{};       ///< For each setup that was judged; the usual one comes first.
  std::vector<Finding> findings{};  ///< With those that say what was not judged.
};

/// Throws what the player throws.
Audit audit(const Player& play, const Setups& setups);

}  // namespace adsr::audit
