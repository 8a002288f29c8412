// The ways in which a tone's level may hold its envelope.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/identify/analyze.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/measure/note_spans.h"
#include "adsr/score/score.h"

namespace adsr {

// What a score's own oscillators, filter and pitch do to the level of its envelope.

/// A score as the renderer plays it, laid over another program's signal.
struct Voicing {
  Score score;
  Signal sound{};         ///< On the signal's axis, and as long.
  double offset = 0;      ///< The time in the signal of the score's time 0.
  bool is_likely = true;  ///< If not, it is tried in case it passes, and no fault is read from it.
};

/// The score as it is written, and for a preset also under the gates and at the pitches that were
/// `heard`. None if the signal's rate cannot be rendered.
std::vector<Voicing> voicings_of(const Score& score, const Signal& signal, const Analysis& heard,
                                 bool finds_gates);

/// The power of the signal while the voicing is silent, which no noise floor can be above.
double power_in_silence(const Signal& signal, const Voicing& voicing);

/// Divides each point by the voicing's level over its envelope's, taken under the same window. So
/// the voicing's own sound becomes exactly its envelope. Returns how much of that envelope, as a
/// share of its peak, the voice hides by being all but silent.
double take_out_voice(measure::Measured& measured, const measure::Follower& follower,
                      const Voicing& voicing);

/// By default, the level as it is measured.
struct ToneLevel {
  measure::Factor correction{};
  std::vector<Modulation::Kind> under{};  ///< What that takes out.
  double uncertainty = 0;                 ///< Of the level that is left, as a share of the peak.
  bool is_sure = false;  ///< It leaves the envelope, to half of the usual tolerance.
  std::optional<Signal> without_echo{};
  std::optional<Voicing> voicing{};  ///< To take out. Its gates are then those of the signal.

  /// It must not outlive this.
  [[nodiscard]] measure::Follower follower_of(const Signal& signal) const;
};

struct ToneLevels {
  std::vector<ToneLevel> likeliest_first;  ///< Besides the level as it is measured.
  bool rules_out_measured = false;         ///< That is known not to be the envelope.
  double measured_uncertainty = 0;  ///< Of the level as it is measured, as a share of the peak.
  bool hides_envelope = false;      ///< No level but that of the score's own voice can show it.
  bool is_unsteady = false;         ///< Its harmonics do not keep step.
};

/// Whether the harmonics of each note keep step with each other.
bool is_steady(const measure::Follower& follower, std::span<const measure::NoteSpan> spans);

ToneLevels tone_levels(const Score& score, const Signal& signal, const AgainstOptions& options);

}  // namespace adsr
