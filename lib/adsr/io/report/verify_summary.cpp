// The lines about findings, expectations and the whole run, which several formats share.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "adsr/core/text.h"
#include "adsr/io/report/finding_text.h"
#include "adsr/io/report/verify_report.h"

namespace adsr {
namespace {

using Lines = std::vector<std::string>;

std::string count_line(const VerifyReport& report) {
  std::size_t clean = 0;
  std::size_t warned = 0;
  std::size_t failed = 0;
  std::size_t unread = 0;
  for (const InputReport& input : report.inputs) {
    ++(input.has_error()        ? unread
       : !input.passes()        ? failed
       : input.findings.empty() ? clean
                                : warned);
  }
  Lines counts;
  for (const auto& [count, what] : {std::pair{clean, "clean"},
                                    {warned, "with findings"},
                                    {failed, "failed"},
                                    {unread, "unreadable"}}) {
    if (count > 0) counts.push_back(fmt::format("{} {}", count, what));
  }
  return fmt::format("Checked {}: {}. Passed over {}.", counted(report.inputs.size(), "input"),
                     fmt::join(counts, ", "), counted(report.passed_over->size(), "other file"));
}

}  // namespace

std::vector<ExpectationResult> unmet_expectations(std::span<const Verdict> verdicts) {
  std::map<std::size_t, ExpectationResult> by_entry;
  for (const Verdict& verdict : verdicts) {
    for (const ExpectationResult& result : verdict.expectations) {
      if (result.ok) continue;
      const auto [first, is_new] = by_entry.emplace(result.entry, result);
      const auto meets_it = [&result](const Verdict& other) {
        return std::ranges::all_of(other.expectations, [&result](const ExpectationResult& each) {
          return each.ok || each.entry != result.entry;
        });
      };
      // The rate is worth a word only where it matters.
      if (is_new && std::ranges::any_of(verdicts, meets_it))
        first->second.wanted += fmt::format(", at {:g} Hz", verdict.rate);
    }
  }
  std::vector<ExpectationResult> unmet;
  unmet.reserve(by_entry.size());
  for (auto& [entry, result] : by_entry) unmet.push_back(std::move(result));
  return unmet;
}

std::string expectation_text(const ExpectationResult& result) {
  return fmt::format("expected {}; found {}", result.wanted, result.found);
}

std::string expectation_line(const ExpectationResult& result) {
  return fmt::format("{} ({})", expectation_text(result), result.place.file_and_line());
}

std::string finding_line(const Finding& finding) {
  const std::string place =
      fmt::format(" ({}{})", finding.is_at_setting ? "set in " : "", finding.place.file_and_line());
  return fmt::format("{}{} [{}]", finding_text(finding), finding.place.line == 0 ? "" : place,
                     name_of(finding.rule()));
}

Lines closing_lines(const VerifyReport& report) {
  Lines lines;
  const auto has_changed = [](const InputReport& input) {
    return std::ranges::count(input.findings, Rule::changed, &Finding::rule) > 0;
  };
  if (std::ranges::any_of(report.inputs, has_changed))
    lines.emplace_back("If the changes are meant, add --update to record them in the baseline.");
  if (report.passed_over) lines.push_back(count_line(report));
  if (const std::optional<BaselineUpdate>& update = report.update) {
    lines.push_back(fmt::format("Wrote {}: {} new, {} changed, {} removed.", update->file,
                                update->added, update->changed, update->removed));
  }
  return lines;
}

}  // namespace adsr
