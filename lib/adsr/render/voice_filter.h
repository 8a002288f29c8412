#pragma once

#include <optional>
#include <utility>

#include "adsr/dsp/filter.h"
#include "adsr/score/instrument.h"
#include "adsr/timeline/timeline.h"

namespace adsr {

inline constexpr double kLowestCutoff = 20;     ///< Hertz.
inline constexpr double kHighestCutoff = 0.45;  ///< Of the rate.

dsp::FilterSettings settings_of(const Filter& filter, const RangePosition& position,
                                SampleRate rate);

/// A voice's filter under its envelope. Frames are filtered in order.
class VoiceFilter {
 public:
  /// An `envelope` without gates leaves the cutoff still.
  VoiceFilter(Timeline envelope, SampleRate rate) : envelope_(std::move(envelope)), rate_(rate) {}

  /// The cutoff over one stretch of the envelope.
  struct SweepUntil {
    std::optional<dsp::Sweep> sweep;  ///< None if the envelope's formula is of another form.
    Frame end;
  };

  [[nodiscard]] SweepUntil sweep_from(Frame first, const dsp::FilterSettings& settings) const;

  void apply(dsp::Block& signal, Frame first, const dsp::FilterSettings& settings);

  [[nodiscard]] dsp::FilterState& state() { return state_; }

 private:
  Timeline envelope_;
  SampleRate rate_;
  dsp::FilterState state_;
};

}  // namespace adsr
