#pragma once

#include "adsr/envelope/envelope.h"

namespace adsr {

/// Throws InputError for a value out of range, or an envelope that could not end.
void validate(const Envelope& envelope);

/// A library user's envelope, in which a stage that has only a tau gets its curve and its time.
/// Throws as validate() does.
Envelope accepted(Envelope envelope);

}  // namespace adsr
