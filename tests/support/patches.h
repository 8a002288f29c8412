// Tones whose level is more than their envelope, as from another synth.
#pragma once

#include <functional>
#include <vector>

#include "adsr/analysis/identify/analyze.h"
#include "tests/support/foreign_signals.h"

namespace adsr::test {

/// A saw, in cents from the pitch and in cycles at time 0.
struct Saw {
  double cents = 0;
  double phase = 0;
};

/// A harmonic's gain at a time in seconds.
using Timbre = std::function<double(int harmonic, double time)>;

/// One note from 0.1 s on, as a control signal.
Signal one_note(const Adsr& settings, double gate = 1);

/// Times band-limited saws, which stay under full scale together.
Signal on_saws(Signal control, double hertz, const std::vector<Saw>& saws = {{}},
               const Timbre& timbre = {});

/// Times `1 + depth sin(2 pi hertz t + phase)`.
Signal with_tremolo(Signal signal, double hertz, double depth, double phase = 0);

/// Through a first-order high-pass filter, as a sound card records it.
Signal high_passed(Signal signal, double corner_hertz);

/// The sum, with `other` that many seconds later. It is as long as both need.
Signal mixed(Signal signal, const Signal& other, double delay = 0, double gain = 1);

/// Expects that there is one.
NoteFinding only_note(const Signal& signal, const AnalyzeOptions& options = {});

/// Expects a note that is trusted and shows all four settings, each within this share.
void expect_recovered(const NoteFinding& note, const Adsr& wanted, double share);

}  // namespace adsr::test
