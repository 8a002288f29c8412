// A tone's period, and where it changes.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/signal.h"

namespace adsr::measure {

/// A sound has a pitch if this share of its power repeats.
inline constexpr double kPitched = 0.7;

/// The correlation, from 0 to 1, of the samples about `middle` with those a period later. It costs
/// far less than finding a period.
double likeness(std::span<const float> samples, std::size_t middle, double period);

struct Repetition {
  double period = 0;
  double likeness = 0;
};

/// Of the periods between two, the one at which the samples of some periods before `middle` repeat
/// best.
Repetition best_repetition(std::span<const float> samples, std::size_t middle, double shortest,
                           double longest);

/// The period in frames of the tone around the sample at `middle`, from about 20 Hz up; none if
/// nothing repeats there.
std::optional<double> find_period(std::span<const float> samples, std::size_t middle, double rate);

/// A time in which one pitch sounds. Octaves count as one pitch, since beats can cancel every
/// second harmonic.
struct PitchRun {
  double begin;
  double end;
  double period;  ///< In frames; the longest that lasts.
};

/// The pitches that hold for a tenth of a second between two instants, in order. Neighbours differ
/// by about a semitone or more. Vibrato and glides have no runs of their own.
std::vector<PitchRun> pitch_runs(const Signal& signal, const Trace& overview, double begin,
                                 double end);

/// Whether periods differ as those of two notes do.
bool are_other_pitches(double period, double other);

/// Whether a tone with the `earlier` period still sounds under one with this `period`, just after
/// `time`. Periods are in frames.
bool rings_on(const Signal& signal, double time, double earlier, double period);

}  // namespace adsr::measure
