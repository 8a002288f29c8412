#pragma once

#include <string>
#include <vector>

#include "adsr/io/load.h"
#include "adsr/io/report/verify_report.h"
#include "cli/finding_options.h"

namespace adsr::cli {

/// What `verify` is asked of presets, scores and folders.
struct InputsRequest : FindingOptions {
  std::vector<std::string> inputs;
  std::vector<SampleRate> rates;  ///< None for the usual ones.
  LoadOptions load;
};

/// Checks each input by the equations, its expectations, the rules and the baseline. Throws
/// InputError if `output`, where the report will go, is a file that is read.
VerifyReport verify_inputs(InputsRequest request, const std::string& output);

/// An input that cannot be checked is reported like the others, so that it hides none of them.
InputReport error_report(const std::string& name, const InputError& error);

}  // namespace adsr::cli
