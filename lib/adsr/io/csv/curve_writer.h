#pragma once

#include <string>

#include "adsr/core/progress.h"
#include "adsr/core/time_window.h"
#include "adsr/render/plan.h"

namespace adsr {

/// Writes `frame,time,voice,gate,stage,level`, track by track, each through its first idle frame,
/// and within the window.
void write_curve(const Plan& plan, Role role, TimeWindow window, const std::string& path,
                 const ProgressReport& progress);

}  // namespace adsr
