#pragma once

#include <span>

#include "adsr/analysis/reference.h"
#include "adsr/analysis/verdict.h"
#include "adsr/analysis/verify/paged_signal.h"

namespace adsr {

/// Holds a signal to the equations of one voice: each frame's level within 1e-6, and each stage's
/// start and length, measured from the samples, within a frame or the boundary's blur.
Trial check_stages(PagedSignal& signal, std::span<const reference::Note> notes, SampleRate rate);

}  // namespace adsr
