// The wording of causes, habits, warnings and findings.
#pragma once

#include <string>
#include <string_view>

#include "adsr/analysis/finding.h"
#include "adsr/analysis/verdict.h"

namespace adsr {

/// For a cause in this verdict, whose rate and source decide the units and the names of options.
std::string cause_text(const Cause& cause, const Verdict& verdict);

/// The same without the values, for a row of the table of stages.
std::string brief_cause_text(const Cause& cause, const Verdict& verdict);

/// The `kind` of the JSON report, which later releases keep.
std::string_view kind_of(const Cause& cause);

std::string habit_text(const ProbedHabit& habit);

std::string warning_text(const Warning& warning);

/// All that the verdict warns of, each with the name of its file.
Warnings warning_texts(const Verdict& verdict);

/// What was measured and what to change, in one line, without the input's name or the place.
std::string finding_text(const Finding& finding);

// The same for what only an audit finds.
std::string text_of(const evidence::LevelJump& found);
std::string text_of(const evidence::StuckNote& found);
std::string text_of(const evidence::SilentNote& found);
std::string text_of(const evidence::RateDependence& found);
std::string text_of(const evidence::BlockDependence& found);
std::string text_of(const evidence::NotAudited& found);
std::string text_of(const evidence::ChangedLevel& found);
std::string text_of(const evidence::GoneRun& found);

}  // namespace adsr
