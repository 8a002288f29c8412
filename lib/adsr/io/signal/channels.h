#pragma once

#include <string>
#include <vector>

#include "adsr/core/error.h"

namespace adsr {

/// One or more, of the same length.
using Channels = std::vector<std::vector<float>>;

/// The loudest channel, with a warning if another holds something else. Where notes are panned so
/// that it lacks some, the others are added to it.
std::vector<float> combine_channels(Channels channels, const std::string& name, Warnings& warnings);

}  // namespace adsr
