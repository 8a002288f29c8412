#pragma once

#include "adsr/io/json/fields.h"
#include "adsr/io/score/quantity.h"

namespace adsr {

/// The keys of a preset, bare envelope keys among them.
json::Names preset_keys();

/// Lays the keys among `fields` over `instrument`, all but "preset".
void read_instrument_keys(const json::Fields& fields, const Tempo& tempo, Instrument& instrument,
                          Warnings& warnings);

}  // namespace adsr
