#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/io/signal/signal_reader.h"
#include "cli/command.h"

namespace adsr::cli {

/// How to read another program's signal.
struct SignalRequest {
  SignalOptions file;
  std::optional<SignalKind> kind;
};

/// --signal, --column and --time-unit. The request must outlive them.
std::vector<Option> signal_options(SignalRequest& request);

/// Throws InputError if `plot` is not a name for SVG, or is the command's other output or one of
/// its inputs. It may be empty.
void check_plot_name(const std::string& plot, const std::string& other_output,
                     std::span<const std::string> inputs);

}  // namespace adsr::cli
