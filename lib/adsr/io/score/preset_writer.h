#pragma once

#include <string>
#include <string_view>

#include "adsr/score/instrument.h"

namespace adsr {

/// A preset file that needs no other, and reads back as the same instrument.
std::string preset_as_json(const Instrument& instrument);

/// The same as an object within a score, whose lines after the first begin with `indent`.
std::string instrument_as_json(const Instrument& instrument, std::string_view indent);

/// The keys that it has, as an object.
std::string envelope_as_json(const EnvelopeSpec& spec);

std::string rules_as_json(RuleSet rules);

}  // namespace adsr
