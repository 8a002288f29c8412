// Effects that repeat a sound: a delay line, and a channel that is late.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "adsr/analysis/measure/follower.h"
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

// A stereo widener, which plays one channel later than the other.

struct LateChannel {
  std::size_t channel = 0;  ///< Of two.
  std::size_t delay = 0;    ///< In frames.
  double gain = 0;
};

/// If the level of one of two channels repeats the other's, 2 to 250 ms later.
std::optional<LateChannel> find_late_channel(const measure::Follower& follower);

/// With that channel moved back. Its last frames were not recorded, and are the other's.
Signal in_step(Signal signal, const LateChannel& late);

}  // namespace adsr::separate
