// The ways in which a tone's level may hold its envelope.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/check/voice_level.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/note_spans.h"

namespace adsr {

/// By default, the level as it is measured.
struct ToneReading {
  measure::Correction correction{};
  std::vector<measure::Modulation::Kind> under{};  ///< What that takes out.
  double uncertainty = 0;  ///< Of the level that is left, as a share of the peak.
  bool is_sure = false;    ///< It leaves the envelope, to half of the usual tolerance.
  std::optional<Signal> without_echo{};
  std::optional<Voicing> voicing{};  ///< To take out. Its gates are then those of the signal.

  /// It must not outlive this.
  [[nodiscard]] measure::Follower follower_of(const Signal& signal) const;
};

struct ToneReadings {
  std::vector<ToneReading> likeliest_first;  ///< Besides the level as it is measured.
  bool rules_out_measured = false;           ///< That is known not to be the envelope.
  double measured_uncertainty = 0;  ///< Of the level as it is measured, as a share of the peak.
  bool hides_envelope = false;      ///< No reading but that of the score's own voice can show it.
  bool is_unsteady = false;         ///< Its harmonics do not keep step.
};

/// Whether the harmonics of each note keep step with each other.
bool is_steady(const measure::Follower& follower, std::span<const measure::NoteSpan> spans);

ToneReadings tone_readings(const Score& score, const Signal& signal, const AgainstOptions& options);

}  // namespace adsr
