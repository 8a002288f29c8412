#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/io/load.h"
#include "adsr/io/report/verify_report.h"
#include "cli/signal_options.h"

namespace adsr::cli {

/// The options of `verify` that are about another program's signal.
struct AgainstRequest {
  std::string file;  ///< Empty for a plain `verify`.
  std::string plot;
  SignalRequest signal;
  AgainstOptions options;
  bool is_probe = false;
  std::string first_option;  ///< Of those that mean nothing without --against.
};

/// The request must outlive the command.
void add_against_options(Command& command, AgainstRequest& request);

/// Checks the signal against the input, and draws the plot if one is asked for. `report` is where
/// the report will go, and `rates` are those of --rate.
InputReport verify_signal(Input input, AgainstRequest request, std::span<const SampleRate> rates,
                          RuleSet allowed, const std::string& report);

}  // namespace adsr::cli
