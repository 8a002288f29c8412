#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/verdict.h"

namespace adsr {

struct ReportOptions {
  bool is_verbose = false;
  /// The options that shaped the check, quoted for a shell, for commands that reproduce it.
  std::string arguments;
};

/// The verdicts of one input follow each other.
std::string text_report(std::span<const Verdict> verdicts, const ReportOptions& options);
std::string json_report(std::span<const Verdict> verdicts);
std::string junit_report(std::span<const Verdict> verdicts, const ReportOptions& options);

/// For a check in a unit test, which has no file and no command.
std::string code_report(const Verdict& verdict);

/// What was read of another program's signal, and how it was laid over the equations; one line.
std::string alignment_text(const Alignment& alignment);

/// Why a verdict failed, in one line; empty if it did not.
std::string first_problem(const Verdict& verdict);

/// The tables and unmet expectations of a verdict, a line each; with `is_verbose` all that it has.
std::vector<std::string> detail_lines(const Verdict& verdict, const ReportOptions& options);

}  // namespace adsr
