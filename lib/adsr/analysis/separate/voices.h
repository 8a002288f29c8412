// The beats of several oscillators.
#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/measure/modulation.h"
#include "adsr/analysis/separate/harmonics.h"

namespace adsr::separate {

// Detuned oscillators under one envelope. Shifted to 0 Hz, harmonic h of a channel is
//   z(t) = e(t) m(t),  with  m(t) = sum over voices k of a_k exp(2 pi i h d_k t),
// where e is any level, the same for all harmonics, and d_k is a voice's distance from the pitch.
// The phases of z tell m, whatever e does.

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

struct Beating {
  measure::Factor factor;  ///< Its mean over all time is 1.
  double rate;             ///< Of the two strongest voices, at the fundamental.
  double uncertainty;      ///< Of the level without it, as a share of the peak.
};

/// Takes the tone's lowest `count` harmonics for a few steady voices under one envelope. None if
/// they are not, or beat too slowly to tell the beat from the envelope.
std::optional<Beating> find_beating(const Tone& tone, const Harmonics& harmonics,
                                    std::size_t count);

/// Whether the lowest harmonic keeps one frequency.
bool keeps_its_pitch(const Tone& tone, const Harmonics& harmonics);

}  // namespace adsr::separate
