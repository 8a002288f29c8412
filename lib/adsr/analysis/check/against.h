#pragma once

#include <optional>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/probe/probe.h"
#include "adsr/analysis/signal.h"
#include "adsr/analysis/verdict.h"

namespace adsr {

inline constexpr Frame kLongestBlock = 65536;

/// A tolerance that is left out has the default for the kind of signal.
struct AgainstOptions {
  std::optional<TimeTolerance> time_tolerance{};
  std::optional<double> level_tolerance{};
  Frame block = 1;
  bool is_absolute = false;
  bool finds_gates = false;  ///< In the signal, in place of a preset's own.
  Role role = Role::amplitude;
  std::optional<SignalKind> kind{};
  bool explains = true;  ///< If not, a failure comes sooner, and gives only its first error.
  std::optional<probe::Probe> probe{};  ///< That the score plays; its cases are judged one by one.
  bool is_poly = false;  ///< The synth plays each note of the probe in a voice of its own.
};

/// The verdict on another program's signal, and what was compared. The signal must outlive it.
struct SignalCheck {
  Verdict verdict;  ///< Without the names of the input and the file.
  measure::Measured measured;
  compare::Comparison comparison;
};

/// Checks a signal against the envelopes of a score. Throws InputError if the score has no note to
/// look for or has several at once, or if the signal holds none.
SignalCheck verify_against(const Score& score, const Signal& signal, const AgainstOptions& options);

/// Throws InputError if verify_against would for any signal, so that the score can be named.
void require_one_voice(const Score& score, Role role);

}  // namespace adsr
