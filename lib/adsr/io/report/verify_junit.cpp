#include <fmt/format.h>

#include "adsr/io/file/escape.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

std::string as_block(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += xml_text(line) + '\n';
  return text;
}

// GitLab tells cases apart by class and name, and shows the body of a failure but not its message.
std::string test_case(const std::string& input, const std::string& name, const Place& place,
                      const std::string& body) {
  return fmt::format(
      "    <testcase classname=\"{}\" name=\"{}\" file=\"{}\"{} time=\"0\">\n{}    </testcase>\n",
      xml_text(input), xml_text(name), xml_text(place.shown_file()),
      place.line == 0 ? "" : fmt::format(R"( line="{}")", place.line), body);
}

std::string problem(std::string_view element, std::string_view type, const std::string& message,
                    const std::string& details = {}) {
  return fmt::format("      <{0} message=\"{1}\" type=\"{2}\">{1}\n{3}</{0}>\n", element,
                     xml_text(message), type, details);
}

std::string output(std::string_view element, const std::vector<std::string>& lines) {
  return lines.empty() ? "" : fmt::format("      <{0}>{1}</{0}>\n", element, as_block(lines));
}

std::string verdict_case(const Verdict& verdict, const ReportOptions& options) {
  std::vector<std::string> lines = detail_lines(verdict, options);
  if (verdict.alignment && verdict.ok())  // A failure's details begin with it.
    lines.insert(lines.begin(), alignment_text(*verdict.alignment));
  for (const UnmetExpectation& unmet : unmet_expectations({&verdict, 1}))
    lines.push_back("  " + expectation_line(unmet));
  const std::string body = verdict.ok()
                               ? output("system-out", lines)
                               : problem(verdict.error.empty() ? "failure" : "error", "verify",
                                         first_problem(verdict), as_block(lines));
  return test_case(
      verdict.input,
      verdict.input + (verdict.rate == 0 ? "" : fmt::format(" at {:g} Hz", verdict.rate)),
      {verdict.input}, body + output("system-err", warning_texts(verdict)));
}

// `number` counts the input's findings from 1, which keeps their names apart.
std::string finding_case(const Finding& finding, const std::string& input, std::size_t number) {
  const std::string_view rule = name_of(finding.rule());
  const std::string text = finding_line(finding);
  return test_case(
      input, fmt::format("{}, finding {}: {}", input, number, rule), finding.place,
      finding.is_denied ? problem("failure", rule, text) : output("system-out", {text}));
}

}  // namespace

std::string junit_report(const VerifyReport& report, const ReportOptions& options) {
  std::string cases;
  std::size_t tests = 0;
  std::size_t failures = 0;
  std::size_t errors = 0;
  for (const InputReport& input : report.inputs) {
    const std::size_t count = input.verdicts.size() + input.findings.size();
    if (count == 0) cases += test_case(input.input, input.input, {}, "");
    tests += std::max<std::size_t>(count, 1);
    for (const Verdict& verdict : input.verdicts) {
      cases += verdict_case(verdict, options);
      if (!verdict.ok()) ++(verdict.error.empty() ? failures : errors);
    }
    for (std::size_t i = 0; i < input.findings.size(); ++i) {
      cases += finding_case(input.findings[i], input.input, i + 1);
      if (input.findings[i].is_denied) ++failures;
    }
  }
  const std::string totals =
      fmt::format(R"(name="adsr {}" tests="{}" failures="{}" errors="{}" time="0")",
                  options.command, tests, failures, errors);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0} "
      "skipped=\"0\">\n{1}  </testsuite>\n</testsuites>\n",
      totals, cases);
}

}  // namespace adsr
