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
  optional.remove(must_be_named);
  const std::string besides_all = must_be_named.empty()
                                      ? ""
                                      : fmt::format(". {} is not part of all, but may be named",
                                                    fmt::join(must_be_named.names(), ","));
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
                fmt::format("Exit with status 1 if these rules find anything: all, or any of {}{}",
                            fmt::join(optional.names(), ","), besides_all),
                deny, true, choices},
               {"--allow", "RULES", "Do not report these rules", allow, true, choices},
               {"--baseline", "FILE", "Fail if anything differs from what this file records",
                store(options.baseline)},
               {"--update", "", "Record this run in the --baseline file", set(options.updates)}});
}

}  // namespace adsr::cli
