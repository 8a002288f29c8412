// What a synth does that is no bug: its voices, and its ways on an early release and a retrigger.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "adsr/analysis/audit/recording.h"
#include "adsr/analysis/identify/note_finding.h"
#include "adsr/analysis/verdict.h"

namespace adsr::audit {

enum class Voices : std::uint8_t { unknown, mono, poly };

inline std::string_view name_of(Voices voices) {
  constexpr std::array<std::string_view, 3> kNames{"unknown", "mono", "poly"};
  return kNames[static_cast<std::size_t>(voices)];
}

/// Holds the recording's probe to the envelope of a note that was fitted well. None if even its
/// held note is another.
std::optional<Habits> habits_in(const Recording& recording, const NoteFinding& note, Voices voices);

/// By whether two keys sound together.
Voices voices_in(const Recording& recording);

}  // namespace adsr::audit
