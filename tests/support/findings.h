#pragma once

#include <string>
#include <vector>

#include "adsr/analysis/finding.h"
#include "adsr/io/load.h"

namespace adsr::test {

/// What the rules find in a preset or score at one rate. The options choose its note as in verify.
std::vector<Finding> findings_in(const std::string& content, int rate = 48000,
                                 LoadOptions options = {});

/// Each as its rule, setting and line, such as "clips gain:3", with "; " between them.
std::string causes_in(const std::string& content, int rate = 48000,
                      const LoadOptions& options = {});

}  // namespace adsr::test
