#pragma once

#include "adsr/core/error.h"
#include "adsr/render/plan.h"

namespace adsr {

/// Warns of notes that will not sound as their author probably expects. Instruments that are left
/// out are passed over.
void warn_of_surprises(const Plan& plan, int channels, Warnings& warnings);

}  // namespace adsr
