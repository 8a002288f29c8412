// The ADSR form as stages. Nothing here allocates, so settings can change on the audio thread.
#pragma once

#include <array>
#include <string_view>

#include "adsr/core/few.h"
#include "adsr/envelope/dialect_table.h"
#include "adsr/envelope/envelope.h"

namespace adsr {

/// Each is short enough for a std::string to hold in place.
inline constexpr std::string_view kDelayName = "delay";
inline constexpr std::string_view kAttackName = "attack";
inline constexpr std::string_view kHoldName = "hold";
inline constexpr std::string_view kDecayName = "decay";
inline constexpr std::string_view kReleaseName = "release";
inline constexpr std::array kAdsrNames{kDelayName, kAttackName, kHoldName, kDecayName,
                                       kReleaseName};

struct AdsrStages {
  Few<Stage, 2 * dialect::kMostStages + 2> held;
  dialect::Stages release;
};

/// A dialect's values must be in range, and its curves are not looked at.
AdsrStages stages_of(const Adsr& settings) noexcept;

/// What a note-on does under these settings, unless the user says otherwise.
Retrigger retrigger_of(const Adsr& settings) noexcept;

/// With each number within its range, and that of `old` in place of a NaN.
Adsr within_range(Adsr settings, const Adsr& old) noexcept;

}  // namespace adsr
