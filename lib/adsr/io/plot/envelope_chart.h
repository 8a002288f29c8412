#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/io/load.h"
#include "adsr/io/plot/track_trace.h"

namespace adsr {

/// Presets' envelopes, overlaid. Throws InputError if one lacks an envelope that it is drawn with.
Chart chart_envelopes(std::span<const Input> presets, const PlotView& view);

/// The view's roles that one of the inputs is drawn in: those that it has, where several are asked
/// for. A role that no input has is kept, so that drawing it throws InputError.
std::vector<Role> roles_shown(const Input& input, std::span<const Input> inputs,
                              const PlotView& view);

/// The names of their files, with the folders only where that tells two apart.
std::vector<std::string> short_names(std::span<const Input> inputs);

std::string plot_title(std::span<const Input> inputs, const PlotView& view);

/// "attack 10 ms, decay 100 ms, sustain 0.5, release 300 ms", for a preset in the ADSR form.
std::string settings_title(const Input& preset);

}  // namespace adsr
