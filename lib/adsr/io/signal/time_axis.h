#pragma once

#include <optional>
#include <span>

#include "adsr/io/signal/signal_reader.h"

namespace adsr {

/// What a table says of its axis.
struct AxisLabel {
  std::optional<TimeUnit> unit{};
  bool is_named_time = false;
  bool is_clock = false;  ///< Its times are seconds, and tell when each row was written down.
  std::optional<double> rate{};
  bool may_list_edges = false;  ///< If its levels are all 0 or 1, each holds until the next row.
};

/// Gives the signal its rate and origin from `times`, which has one for each sample or none, and
/// never falls. Uneven times are resampled. Throws InputError if their unit or the rate is unclear.
void place_in_time(Signal& signal, std::span<const double> times, const AxisLabel& label,
                   const SignalOptions& options, Warnings& warnings);

}  // namespace adsr
