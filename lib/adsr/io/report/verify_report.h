#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/finding.h"
#include "adsr/analysis/verdict.h"
#include "adsr/io/plot/chart.h"

namespace adsr {

/// All that `verify` found in one input.
struct InputReport {
  std::string input;
  std::vector<Verdict> verdicts{};  ///< One for each rate, one for an error, or none if it is gone.
  std::vector<Finding> findings{};
  Warnings advice{};  ///< From the reader. It is shown, but never fails.

  [[nodiscard]] bool has_error() const { return !verdicts.empty() && !verdicts[0].error.empty(); }
  [[nodiscard]] bool has_denied_finding() const {
    return std::ranges::any_of(findings, &Finding::is_denied);
  }

  /// Whether it leaves the exit status at 0.
  [[nodiscard]] bool passes() const {
    return std::ranges::all_of(verdicts, &Verdict::ok) && !has_denied_finding();
  }
};

/// What --update did, in numbers of inputs.
struct BaselineUpdate {
  std::string file;
  std::size_t added = 0;
  std::size_t changed = 0;
  std::size_t removed = 0;
};

struct VerifyReport {
  std::vector<InputReport> inputs{};
  /// The files in folders that were not taken as inputs; none if no folder was searched.
  std::optional<std::vector<std::string>> passed_over{};
  std::optional<BaselineUpdate> update{};
};

struct ReportOptions {
  bool is_verbose = false;
  /// The options that shaped the check, quoted for a shell, for commands that reproduce it.
  std::string arguments{};
  std::string_view command = "verify";
};

std::string text_report(const VerifyReport& report, const ReportOptions& options);
std::string json_report(const VerifyReport& report);
std::string junit_report(const VerifyReport& report, const ReportOptions& options);

/// Workflow commands for GitHub Actions, which show each problem on its line of a pull request.
std::string github_report(const VerifyReport& report);

/// For a check in a unit test, which has no file and no command.
std::string code_report(const InputReport& report);

// The parts that several formats share.

/// What was read of another program's signal, and how it was laid over the equations; one line.
std::string alignment_text(const Alignment& alignment);

/// Why a verdict failed, in one line; empty if it did not.
std::string first_problem(const Verdict& verdict);

/// Where the first of these verdicts that leaves the equations does so; empty if none does.
std::string first_fault(std::span<const Verdict> verdicts);

/// The names of what was taken out of a tone's level.
std::vector<std::string_view> taken_out_of(const Alignment& alignment);

std::string wanted_text(const ExpectationResult& result);
std::string found_text(const ExpectationResult& result);

struct UnmetExpectation {
  ExpectationResult result;
  std::optional<double> rate{};  ///< At which it is missed, if it is met at another.
};

/// Each entry of `expect` that is not met, once, however many rates and ranges miss it.
std::vector<UnmetExpectation> unmet_expectations(std::span<const Verdict> verdicts);

/// "expected ...; found ...".
std::string expectation_text(const UnmetExpectation& unmet);
/// The same with its file and line.
std::string expectation_line(const UnmetExpectation& unmet);

/// The finding's text, the file and line of its setting, and its rule.
std::string finding_line(const Finding& finding);

/// The tables of a verdict's failures, a line each; with `is_verbose` all that it has.
std::vector<std::string> detail_lines(const Verdict& verdict, const ReportOptions& options);

/// The counts that end the run of a folder, and what became of the baseline.
std::vector<std::string> closing_lines(const VerifyReport& report);

/// The signal, without its gain and rest level, over the expected curve and the band that the
/// tolerances allow. A fault is marked, and gets a second chart that is close enough to show the
/// band.
std::vector<Chart> comparison_as_charts(const SignalCheck& check);

}  // namespace adsr
