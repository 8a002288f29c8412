#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/io/load.h"
#include "adsr/io/plot/chart.h"

namespace adsr {

/// Presets' envelopes, overlaid. Throws InputError if one has no envelope in that role.
Chart chart_envelopes(std::span<const Input> presets, Role role, TimeWindow window = {});

/// The names of their files, with the folders only where that tells two apart.
std::vector<std::string> short_names(std::span<const Input> inputs);

std::string plot_title(std::span<const Input> inputs, Role role);

}  // namespace adsr
