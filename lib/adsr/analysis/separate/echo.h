#pragma once

#include <cstddef>
#include <vector>

#include "adsr/analysis/signal.h"

namespace adsr::separate {

inline constexpr double kMostEchoGain = 0.8;  ///< A louder repeat is a note.
inline constexpr double kLongestEcho = 0.8;   ///< Seconds.

/// A delay line: the signal is x + gain * w, where w(t) = x(t - delay) + feedback * w(t - delay).
struct Echo {
  std::size_t delay = 0;  ///< In frames.
  double gain = 0;
  double feedback = 0;
};

/// Echoes from 30 ms up, without each of which the seconds from `onset` on hold
/// more silence. The likeliest is first; an envelope's own corners may pass for one.
std::vector<Echo> find_echoes(const Signal& signal, double onset);

Signal without_echo(Signal signal, const Echo& echo);

}  // namespace adsr::separate
