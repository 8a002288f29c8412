#include "tests/support/findings.h"

#include <fmt/format.h>

#include <array>

#include "adsr/analysis/rules/rules.h"
#include "tests/support/signals.h"

namespace adsr::test {

std::vector<Finding> findings_in(const std::string& content, int rate, LoadOptions options) {
  options.keeps_origins = true;
  return find_mistakes(load(content, options).score, choices_of(options),
                       std::array{SampleRate(rate)}, {});
}

std::string causes_in(const std::string& content, int rate, const LoadOptions& options) {
  std::string text;
  for (const Finding& finding : findings_in(content, rate, options)) {
    text += fmt::format("{}{} {}:{}", text.empty() ? "" : "; ", name_of(finding.rule()),
                        finding.setting, finding.place.line);
  }
  return text;
}

}  // namespace adsr::test
