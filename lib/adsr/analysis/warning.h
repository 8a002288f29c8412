// What a check or an analysis warns of. A warning holds only data, and io/report/warning_text.cpp
// puts it into words.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "adsr/score/instrument.h"

namespace adsr {
namespace warning {

/// A stage is shorter than a frame.
struct ShortStage {
  Role role = Role::amplitude;
  std::string stage;
  Seconds length{};
  std::vector<int> rates;  ///< Those of all the rates that were checked at which it is so.
};

/// Notes change their gain, pan or pitch as they sound, which the equations leave out.
struct UncheckedChanges {
  std::size_t notes = 0;
};

/// A control signal has other channels, which are not looked at.
struct OtherChannels {
  std::string column;  ///< That was read, as Signal::column.
};

struct UnsteadyHarmonics {};

/// An exponential stage passes by its levels, but is plainly too fast or too slow.
struct TimeConstant {
  std::string stage;
  double error = 0;  ///< As a share; positive if it is too long.
};

}  // namespace warning

using Warning = std::variant<warning::ShortStage, warning::UncheckedChanges, warning::OtherChannels,
                             warning::UnsteadyHarmonics, warning::TimeConstant>;

}  // namespace adsr
