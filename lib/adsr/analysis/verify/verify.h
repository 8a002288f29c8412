#pragma once

#include <span>

#include "adsr/analysis/verdict.h"
#include "adsr/core/progress.h"

namespace adsr {

/// The kinds of range that stay where a preset's note has them, and are not tried at both ends.
struct FixedRanges {
  bool velocity = false;
  bool key = false;
  bool random = false;
};

/// Renders every envelope of a score under its own notes, or of a preset under `gates`, or without
/// any under gates that reach every case. Checks the samples against the equations and `expect`.
/// Throws InputError past the limit on output.
Verdict verify(const Score& score, std::span<const Gate> gates, SampleRate rate,
               FixedRanges fixed = {}, const ProgressReport& progress = {});

}  // namespace adsr
