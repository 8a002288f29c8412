#pragma once

#include "adsr/envelope/envelope.h"

namespace adsr {

/// Throws InputError for a value out of range, or an envelope that could not end.
void validate(const Envelope& envelope);

}  // namespace adsr
