#pragma once

#include "adsr/score/score.h"

namespace adsr {

/// Lays `changes` over each instrument's amplitude envelope, and lifts every clamp if `no_clamp`.
/// Then warns of the times that are clamped. Throws InputError if a breakpoint envelope has no
/// place for a change, or if an envelope is left invalid.
void adjust_envelopes(Score& score, const EnvelopeSpec& changes, bool no_clamp, Warnings& warnings);

}  // namespace adsr
