#pragma once

#include <vector>

#include "adsr/io/json/value.h"
#include "adsr/io/score/quantity.h"

namespace adsr {

/// A preset's "expect" list. The instrument must have each envelope that it names.
std::vector<Expectation> read_expectations(const json::Value& list, const Instrument& instrument,
                                           const Tempo& tempo);

}  // namespace adsr
