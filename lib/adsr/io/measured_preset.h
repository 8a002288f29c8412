// The preset that `analyze -o` writes, held to the signal that it was measured from.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "adsr/analysis/identify/analyze.h"

namespace adsr {

struct MeasuredPreset {
  std::string text;
  Warnings
      warnings{};  ///< Which notes it is of, and why it is not to be trusted or would not pass.
};

/// Of the note with this index, or else of all that agree. It is in the plain form, unless only a
/// dialect's settings pass `verify --against`.
MeasuredPreset measured_preset(const Signal& signal, const Analysis& analysis,
                               std::optional<std::size_t> index, std::string_view name);

}  // namespace adsr
