#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "adsr/dsp/block.h"
#include "adsr/dsp/clock_piece.h"
#include "adsr/dsp/phase.h"
#include "adsr/score/score.h"

namespace adsr {

/// The oscillators of one note. They are driven by a clock: frames since the note's start, or what
/// a PitchClock makes of them.
class OscillatorBank {
 public:
  OscillatorBank(const Score& score, std::size_t note);

  /// A lone `dc`.
  static OscillatorBank constant();

  /// Starts each oscillator at the phase that `earlier`'s has at `clock`.
  void continue_from(const OscillatorBank& earlier, double clock);

  /// Centres each pulse on 0. No other pitched wave has DC.
  void remove_dc() { removes_dc_ = true; }

  /// The cycles per frame of the highest pitched oscillator, or 0 if there is none.
  [[nodiscard]] double fastest_step() const;

  /// Whether a pitched oscillator is at or above half the rate, and so silent.
  [[nodiscard]] bool passes_half_rate() const { return fastest_step() >= 0.5; }

  [[nodiscard]] bool is_lone(Wave wave) const {
    return partials_.size() == 1 && partials_[0].wave == wave;
  }

  /// `mix += sine * gain`, for a bank that is a lone sine.
  void add_lone_sine(std::span<float> mix, double clock, dsp::Line gain) const;

  /// How the clock runs over a block.
  struct Drive {
    Frame first = 0;                           ///< The block's first frame.
    Frame age = 0;                             ///< The same, counted from the note's.
    double clock = 0;                          ///< At that frame.
    double ratio = 1;                          ///< Its steady advance per frame.
    std::span<const dsp::ClockPiece> sweep{};  ///< In place of those two, where the pitch moves.
  };

  void fill(dsp::Block& out, const Drive& drive) const;

 private:
  struct Partial {
    Wave wave;
    double width;
    dsp::Phase phase;
    float gain;
  };

  OscillatorBank() = default;

  void fill_partial(dsp::Block& out, std::size_t index, const Drive& drive) const;

  std::vector<Partial> partials_;
  std::uint64_t noise_key_ = 0;
  bool removes_dc_ = false;
};

}  // namespace adsr
