#pragma once

#include <cmath>
#include <numbers>

#include "adsr/render/ramp_sum.h"
#include "adsr/score/score.h"

namespace adsr {

/// How far bends, a glide and a vibrato move a note from its pitch, in octaves.
class NotePitch {
 public:
  /// A straight line plus a sine, from `begin` until `end`. Times are the score's.
  struct Formula {
    Seconds begin;
    Seconds end;
    double start;
    double slope;      ///< Per second.
    double depth = 0;  ///< Of the sine.
    double hertz = 0;
    Seconds sine_begin{0};

    [[nodiscard]] bool is_flat() const { return slope == 0 && depth == 0; }

    [[nodiscard]] double at(Seconds time) const {
      const double line = start + slope * std::max(time - begin, -kCoincident).count();
      if (depth == 0) return line;
      const double turns = hertz * std::max(time - sine_begin, Seconds(0)).count();
      return line + depth * std::sin(2 * std::numbers::pi * (turns - std::floor(turns)));
    }
  };

  /// One that never moves.
  NotePitch() = default;

  NotePitch(const Score& score, std::size_t note, Seconds start, const NoteChanges& changes);

  /// Makes it glide from the pitch that an earlier note of its voice has come to, without vibrato.
  void take_over_from(const NotePitch& earlier);

  [[nodiscard]] bool moves() const {
    return !changes_.bends.empty() || glide_step_ != 0 || vibrato_depth_ != 0;
  }

  /// `time` is no earlier than the note's start. `bends_begun` is as for ramps_at().
  [[nodiscard]] Formula formula_at(Seconds time, std::size_t& bends_begun) const;

 private:
  [[nodiscard]] RampSum ramps_of(Seconds age, std::size_t& bends_begun) const;
  [[nodiscard]] double offset_at(Seconds age) const;

  Seconds start_{0};
  NoteChanges changes_{};
  double key_ = 0;
  Seconds glide_{0};
  double glide_step_ = 0;
  double vibrato_depth_ = 0;
  double vibrato_hertz_ = 0;
  Seconds vibrato_begin_{0};
};

}  // namespace adsr
