// Detuned oscillators under one envelope. Shifted to 0 Hz, harmonic h of a channel is
//   z(t) = e(t) m(t),  with  m(t) = sum over voices k of a_k exp(2 pi i h d_k t),
// where e is any level, the same for all harmonics, and d_k is a voice's distance from the pitch.
// The phases of z tell m, whatever e does.
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace adsr::separate {

/// One harmonic of one channel, scaled to a like size as the others.
struct ShiftedHarmonic {
  int number;
  std::vector<std::complex<double>> values;  ///< z, at each instant.
};

struct Voices {
  std::vector<double> offsets;                                ///< d, in hertz.
  std::vector<std::vector<std::complex<double>>> amplitudes;  ///< a, by band and then by voice.
  double residual = 1;                                        ///< Its RMS, as a share of z's.
  /// Another level fits but for a residual of r if it is `level_sensitivity * r` of the peak off
  /// this one.
  double level_sensitivity = 0;
};

/// Adds the voice that the residual shows most of, within `farthest` hertz, and fits all anew.
/// `times` should have 0 in their middle.
Voices with_another_voice(const Voices& voices, std::span<const ShiftedHarmonic> bands,
                          std::span<const double> times, double farthest);

}  // namespace adsr::separate
