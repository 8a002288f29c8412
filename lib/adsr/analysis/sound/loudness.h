// How loud a score is, in the samples that `render` makes. Levels are factors of full scale.
#pragma once

#include <limits>

#include "adsr/render/plan.h"

namespace adsr {

struct Loudness {
  double peak = 0;
  Seconds peak_at{};
  double rms = 0;
};

/// Of the whole mix.
Loudness measure_mix(const Plan& plan);

struct PeakSearch {
  int channels = 1;
  Seconds until = kNever;
  double enough = std::numeric_limits<double>::infinity();  ///< It may stop at this level.
  bool removes_dc = false;
};

/// The largest sample of one voice by itself.
double voice_peak(const Plan& plan, const Plan::Voice& voice, const PeakSearch& search);

/// Of a preset, whose voices never overlap. No sample from `until` on need be looked at.
double preset_peak(const Score& preset, Seconds until = kNever);

/// Bounds on the largest sample of a note, as factors that multiply its amplitude envelope.
struct Ceiling {
  double gain = 1;
  double oscillators = 1;
  double filter = 1;

  [[nodiscard]] double product() const { return gain * oscillators * filter; }
};

/// It is worked out from the settings, so that notes which cannot clip need not be rendered.
Ceiling ceiling_of(const Score& score, std::size_t note);

}  // namespace adsr
