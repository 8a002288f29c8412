// What a score's own oscillators, filter and pitch do to the level of its envelope.
#pragma once

#include <vector>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/measured.h"
#include "adsr/score/score.h"

namespace adsr {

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

}  // namespace adsr
