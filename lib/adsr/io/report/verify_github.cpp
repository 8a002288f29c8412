#include <fmt/format.h>

#include <set>

#include "adsr/core/text.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

// The runner decodes %25, %0A and %0D in a message, and also %2C and %3A in a property.
std::string encoded(std::string_view text, std::string_view special) {
  std::string result;
  for (const char letter : printable(text)) {
    const bool is_special = special.find(letter) != std::string_view::npos;
    result +=
        is_special ? fmt::format("%{:02X}", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result;
}

std::string annotation(bool is_error, std::string_view title, const Place& place,
                       std::string_view message) {
  return fmt::format(
      "::{} {}{}title=adsr {}::{}\n", is_error ? "error" : "warning",
      place.file.empty() ? "" : "file=" + encoded(place.shown_file(), "%,:") + ',',
      place.line == 0 ? "" : fmt::format("line={},col={},", place.line, place.column), title,
      encoded(message, "%"));
}

std::string annotations_of(const InputReport& report) {
  const Place whole{report.input};
  if (report.has_error()) {
    const Verdict& verdict = report.verdicts.front();
    return annotation(true, "error", verdict.error_place.line == 0 ? whole : verdict.error_place,
                      verdict.error);
  }
  const std::string name = report.input + ": ";
  std::string text;
  if (const std::string fault = first_fault(report.verdicts); !fault.empty())
    text += annotation(true, "verify", whole, name + fault);
  for (const UnmetExpectation& unmet : unmet_expectations(report.verdicts))
    text += annotation(true, "expect", unmet.result.wanted.place, name + expectation_text(unmet));
  std::set<std::string> seen;
  for (const Verdict& verdict : report.verdicts) {
    for (const std::string& warning : warning_texts(verdict)) {
      if (seen.insert(warning).second)
        text += annotation(verdict.fails_on_warnings, "warning", whole, warning);
    }
  }
  for (const Finding& finding : report.findings) {
    text += annotation(finding.is_denied, name_of(finding.rule()), finding.place,
                       name + finding_text(finding));
  }
  return text;
}

}  // namespace

std::string github_report(const VerifyReport& report) {
  std::string text;
  for (const InputReport& input : report.inputs) text += annotations_of(input);
  for (const std::string& line : closing_lines(report)) text += printable(line) + '\n';
  return text;
}

}  // namespace adsr
