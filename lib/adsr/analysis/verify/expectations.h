#pragma once

#include <memory>

#include "adsr/analysis/verdict.h"
#include "adsr/timeline/stage_table.h"

namespace adsr {

/// Renders the envelope under the expectation's gate, and looks for what it describes.
/// With `joins_namesakes`, as for a dialect, neighbouring stages of one name count as one.
ExpectationFinding check_expectation(const Expectation& expectation,
                                     const std::shared_ptr<const StageTable>& table,
                                     SampleRate rate, bool joins_namesakes);

}  // namespace adsr
