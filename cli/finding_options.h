#pragma once

#include <string>

#include "adsr/score/rule.h"
#include "cli/command.h"

namespace adsr::cli {

/// What to make of findings.
struct FindingOptions {
  RuleSet denied;
  RuleSet allowed;
  std::string baseline;  ///< A file, or empty.
  bool updates = false;
};

/// --deny, --allow, --baseline and --update, for a command with the `known` rules. "--deny all"
/// leaves out those that must be named. The options must outlive the command.
void add_finding_options(Command& command, FindingOptions& options, RuleSet known,
                         RuleSet must_be_named = {});

}  // namespace adsr::cli
