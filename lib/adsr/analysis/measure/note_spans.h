#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "adsr/analysis/measure/follower.h"

namespace adsr::measure {

/// The part of a signal that belongs to one note, by thresholds.
struct NoteSpan {
  double begin = 0;
  double onset = 0;  ///< Where the level leaves the valley before it.
  double end = 0;
  bool is_retriggered = false;  ///< The note before still sounds, so the span begins in the attack.
  double top = 0;               ///< The instant of its highest level.
  double height = 0;            ///< That level.
  double valley = 0;            ///< The lowest level since the span before.
  double silence = 0;           ///< How long nothing sounded before it.

  [[nodiscard]] double rise() const {
    return height > 0 ? height / std::max(valley, std::numeric_limits<float>::epsilon() * height)
                      : 1;
  }
};

/// One for each rise that stands out of the noise. Throws InputError if there is none.
std::vector<NoteSpan> find_notes(const Follower& follower);

/// The same in a part of the follower's signal, where there may be none. A retrigger must rise by
/// `share` of what find_notes asks.
std::vector<NoteSpan> find_rises(const Follower& follower, const Trace& trace, double share);

/// As find_notes, where more is known. A note must dip and rise by `least_share` of the peak beside
/// it. `noise_floor` is the RMS under the tone.
std::vector<NoteSpan> find_tone_notes(const Follower& follower, double noise_floor,
                                      double least_share);
std::vector<NoteSpan> find_control_notes(const Trace& trace, const Rest& rest, double least_share);

}  // namespace adsr::measure
