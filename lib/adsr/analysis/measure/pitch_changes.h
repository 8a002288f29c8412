#pragma once

#include <vector>

#include "adsr/analysis/measure/follower.h"

namespace adsr::measure {

/// A time in which one pitch sounds. Octaves count as one pitch, since beats can cancel every
/// second harmonic.
struct PitchRun {
  double begin;
  double end;
  double period;  ///< In frames; the longest that lasts.
};

/// The pitches that hold for a tenth of a second between two instants, in order. Neighbours differ
/// by about a semitone or more. Vibrato and glides have no runs of their own.
std::vector<PitchRun> pitch_runs(const Follower& follower, double begin, double end);

/// Whether periods differ as those of two notes do.
bool are_other_pitches(double period, double other);

/// Whether a tone with the `earlier` period still sounds under one with this `period`, just after
/// `time`. Periods are in frames.
bool rings_on(const Signal& signal, double time, double earlier, double period);

}  // namespace adsr::measure
