#pragma once

#include <cstddef>

#include "adsr/core/units.h"

/// Input past one of these is refused. docs/formats.md lists them for users.
namespace adsr::limits {

inline constexpr int kRate = 768000;
inline constexpr std::size_t kFileBytes = std::size_t{512} << 20;
inline constexpr std::size_t kNotes = 5'000'000;
inline constexpr std::size_t kEvents = 4 * kNotes;  // Of a MIDI file, or in a list of changes.
inline constexpr std::size_t kRampsAtOnce = 1024;   // Of those with an "over", in one list.
inline constexpr std::size_t kNesting = 32;
inline constexpr std::size_t kStages = 4096;
inline constexpr std::size_t kOscillators = 256;
inline constexpr std::int64_t kSeed = (std::int64_t{1} << 53) - 1;  // JSON's exact whole numbers.
inline constexpr Seconds kShortestLoop{1e-4};
inline constexpr Seconds kOutput{24 * 3600.0};

}  // namespace adsr::limits
