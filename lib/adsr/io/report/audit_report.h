#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "adsr/analysis/audit/audit.h"
#include "adsr/io/report/verify_report.h"

namespace adsr {

/// A value for each name of --set, as the user wrote them.
using Assignments = std::vector<std::pair<std::string, std::string>>;

struct AuditRun {
  Assignments set;
  std::string label;  ///< Such as "knob=0.2", or the program's name if nothing is set.
  audit::Audit audit{};
  std::vector<Finding> findings{};  ///< Without those that are allowed.
  std::vector<Finding> unjudged{};  ///< These are findings only where they are denied.
};

struct AuditReport {
  std::vector<AuditRun> runs{};
  std::vector<InputReport> gone{};  ///< Runs that only the baseline has.
  std::optional<BaselineUpdate> update{};

  /// With each run as an input, for the formats that hold only findings.
  [[nodiscard]] VerifyReport as_findings() const;
};

/// Several runs are given as a table, unless it `is_verbose`.
std::string audit_as_text(const AuditReport& report, bool is_verbose);
std::string audit_as_json(const AuditReport& report);
std::string audit_as_csv(const AuditReport& report);

/// The held note under each setup, or of each run, and a close look at each click.
std::vector<Chart> audit_as_charts(const AuditReport& report);

// The parts that several formats share.

/// "48000 Hz, blocks of 64"; empty if the synth chose both.
std::string setup_text(const Setup& setup);

std::string audited_habit_text(const ProbedHabit& habit);

}  // namespace adsr
