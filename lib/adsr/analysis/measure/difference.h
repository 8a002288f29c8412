// How far the levels of two sets of takes are apart, without any model of their envelope. The takes
// of a set are of one note that was played several times, and count time from its start.
#pragma once

#include <span>

#include "adsr/analysis/measure/trace.h"

namespace adsr::measure {

/// Levels are in the units of the first set.
struct Difference {
  double time = 0;
  double first = 0;  ///< The levels of the two sets then.
  double second = 0;
  double excess = 0;  ///< By which they are further apart than their timing and chance explain.
  double chance = 0;  ///< What chance explains, in means over some tens of milliseconds.
};

/// The factor by which beats, a tremolo or random phases move the level of these takes, from their
/// peak up to `end`. It is about 1 for one plain oscillator.
double wavering_of(std::span<const Trace> takes, double end);

/// The most by which takes of one set differ, in means over some tens of milliseconds. Noise, beats
/// and oscillators that begin at random phases make them differ. `slack` is the time by which any
/// part of one take may be later than that of another.
double spread_of(std::span<const Trace> takes, double slack);

/// The difference with the largest excess, in means of any length. The second set's levels are
/// multiplied by `gain` first.
Difference widest_difference(std::span<const Trace> first, std::span<const Trace> second,
                             double slack, double gain);

/// The mean level of one take or more, between two instants.
double mean_between(std::span<const Trace> takes, double begin, double end);

}  // namespace adsr::measure
