#include "cli/finding_options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adsr/core/text.h"
#include "adsr/io/score/quantity.h"
#include "cli/options.h"

namespace adsr::cli {

void add_finding_options(Command& command, FindingOptions& options, RuleSet known,
                         RuleSet must_be_named) {
  std::vector<std::string_view> choices = known.names();
  choices.emplace_back("all");
  RuleSet optional = known;
  optional.remove({Rule::changed});
  const auto deny = [&options, known, must_be_named](const std::string& list) {
    for (const std::string& name : split_at_commas(list)) {
      RuleSet rules = parse_rule(name, known);
      if (is_name(name, "all")) rules.remove(must_be_named);
      options.denied.add(rules);
    }
  };
  const auto allow = [&options, known](const std::string& list) {
    for (const std::string& name : split_at_commas(list))
      options.allowed.add(parse_allowed_rule(name, known));
  };
  command.add("Findings and baselines",
              {{"--deny", "RULES",
                fmt::format("Fail on these: all, or any of {}", fmt::join(optional.names(), ",")),
                deny, true, choices},
               {"--allow", "RULES", "Do not report these rules", allow, true, choices},
               {"--baseline", "FILE", "Fail if anything differs from what this file records",
                store(options.baseline)},
               {"--update", "", "Write the baseline from this run", set(options.updates)}});
}

}  // namespace adsr::cli
