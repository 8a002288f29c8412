#pragma once

#include <functional>

#include "adsr/io/json/value.h"
#include "adsr/score/changes.h"

namespace adsr {

/// A list of changes in any order; of those at one instant, the last counts. Throws InputError.
ChangeList read_changes(const json::Value& list, bool is_shared,
                        const std::function<Seconds(const json::Value&)>& read_time);

}  // namespace adsr
