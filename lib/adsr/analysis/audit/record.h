// The rule `changed` for an audit: what a baseline records of a synth, and how a later run is held
// to it. These are measurements, so each is compared with a margin.
#pragma once

#include <vector>

#include "adsr/analysis/finding.h"

namespace adsr::audit {

struct Audit;

struct RunRecord {
  Settings settings{};  ///< The voices, the habits, and the envelope if it was fitted well.
  double peak = 0;      ///< The held note's highest level, as a factor of full scale.

  // The rest are shares of the peak.
  double spread = 0;  ///< By which takes of the note differ.

  /// Mean levels over spans that grow by a factor of the root of 2, from the start or the note-off.
  std::vector<double> held{};
  std::vector<double> released{};
};

RunRecord record_of(const Audit& audit);

std::vector<Finding> find_changes(const RunRecord& stored, const RunRecord& now);

}  // namespace adsr::audit
