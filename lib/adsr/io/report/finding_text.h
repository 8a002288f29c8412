#pragma once

#include <string>

#include "adsr/analysis/finding.h"

namespace adsr {

/// What was measured and what to change, in one line, without the input's name or the place.
std::string finding_text(const Finding& finding);

}  // namespace adsr
