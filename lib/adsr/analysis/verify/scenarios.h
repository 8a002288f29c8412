#pragma once

#include <string>
#include <vector>

#include "adsr/score/score.h"
#include "adsr/timeline/stage_table.h"

namespace adsr {

struct Scenario {
  std::string label;
  std::vector<Gate> gates;
};

/// Gates that reach every case of an envelope. The first is its default gate.
std::vector<Scenario> scenarios_for(const StageTable& table, SampleRate rate);

}  // namespace adsr
