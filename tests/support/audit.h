#pragma once

#include <string>
#include <vector>

#include "adsr/analysis/audit/audit.h"
#include "tests/oracle/plugin.h"

namespace adsr::test {

audit::Player player_of(const oracle::Plugin& plugin);

/// At the rates and block sizes that the program tries, unless others are given.
audit::Audit audit_of(const oracle::Plugin& plugin,
                      const audit::Setups& setups = {{48000, 44100, 96000}, {64, 95, 512}});

/// The names of the rules that it breaks, with a space between two.
std::string rules_in(const audit::Audit& audit);

/// The text of every finding, and of what was not judged.
std::string texts_in(const audit::Audit& audit);

}  // namespace adsr::test
