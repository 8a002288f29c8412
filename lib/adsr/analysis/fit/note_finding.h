#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/level/amplitude.h"
#include "adsr/envelope/envelope.h"

namespace adsr {

/// The envelope that one note of a signal turned out to have.
struct NoteFinding {
  Seconds start{};
  Seconds gate{};  ///< If unobserved, as long as the note is seen to sound.
  /// An unobserved value reproduces what the signal shows, but others would too.
  Adsr settings{};
  bool has_decay =
      true;  ///< If false, the stage is not in the signal and its settings mean nothing.
  bool has_release = true;
  double peak = 1;                             ///< In the signal's units.
  std::optional<Retrigger> retrigger{};        ///< If it began while the note before still sounded.
  std::vector<std::string_view> unobserved{};  ///< "gate", and keys of the envelope.
  double rms_error = 0;                        ///< These two are shares of the peak.
  double worst_error = 0;
  bool is_poor_fit = false;
  std::vector<std::string> remarks{};
  level::Carrier carrier{};
  fit::Chain chain{};  ///< The fitted curve, in the units of the trace.

  [[nodiscard]] bool shows(std::string_view key) const {
    return std::ranges::find(unobserved, key) == unobserved.end();
  }
};

}  // namespace adsr
