#include <fmt/format.h>

#include "adsr/io/file/escape.h"
#include "adsr/io/report/verify_report.h"

namespace adsr {
namespace {

std::string as_block(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += xml_text(line) + '\n';
  return text;
}

// GitLab tells cases apart by class and name, and shows the body of a failure but not its message.
std::string test_case(const Verdict& verdict, const ReportOptions& options) {
  const std::string input = xml_text(verdict.input);
  const std::string name =
      verdict.rate == 0 ? input : fmt::format("{} at {:g} Hz", input, verdict.rate);
  std::string xml = fmt::format(
      "    <testcase classname=\"{0}\" name=\"{1}\" file=\"{0}\" time=\"0\">\n", input, name);
  std::vector<std::string> lines = detail_lines(verdict, options);
  if (verdict.alignment && verdict.ok())  // A failure's details begin with it.
    lines.insert(lines.begin(), alignment_text(*verdict.alignment));
  const std::string details = as_block(lines);
  if (!verdict.ok()) {
    xml += fmt::format("      <{0} message=\"{1}\" type=\"verify\">{1}\n{2}</{0}>\n",
                       verdict.error.empty() ? "failure" : "error",
                       xml_text(first_problem(verdict)), details);
  } else if (!details.empty()) {
    xml += fmt::format("      <system-out>{}</system-out>\n", details);
  }
  if (!verdict.warnings.empty())
    xml += fmt::format("      <system-err>{}</system-err>\n", as_block(verdict.warnings));
  return xml + "    </testcase>\n";
}

}  // namespace

std::string junit_report(std::span<const Verdict> verdicts, const ReportOptions& options) {
  std::string cases;
  std::size_t failures = 0;
  std::size_t errors = 0;
  for (const Verdict& verdict : verdicts) {
    cases += test_case(verdict, options);
    if (!verdict.ok()) ++(verdict.error.empty() ? failures : errors);
  }
  const std::string totals =
      fmt::format(R"(name="adsr verify" tests="{}" failures="{}" errors="{}" time="0")",
                  verdicts.size(), failures, errors);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0} "
      "skipped=\"0\">\n{1}  </testsuite>\n</testsuites>\n",
      totals, cases);
}

}  // namespace adsr
