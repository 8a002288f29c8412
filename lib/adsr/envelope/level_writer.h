#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "adsr/dsp/ramp.h"

namespace adsr {

/// Does the work of dsp::fill_levels in plain C++, in loops of a fixed length that compilers turn
/// into vectors. Its levels are right to the last bit or so of a float.
class LevelWriter {
 public:
  /// Levels are written in whole groups of this many.
  static constexpr std::size_t kGroup = 32;

  /// The formula holds for so many frames.
  void start(const dsp::Levels& levels, std::size_t frames) noexcept;

  /// Of those frames.
  [[nodiscard]] std::size_t frames_left() const noexcept { return frames_left_; }

  /// Fills `out`, a whole number of groups, as far as there are frames left. Returns how many.
  std::size_t write(std::span<float> out) noexcept;

 private:
  /// A ramp, a group at a time.
  class Reader {
   public:
    Reader() { tabulate(); }

    void start(const dsp::Ramp& ramp, std::size_t frames);
    void next_group();

    [[nodiscard]] double at(std::size_t index) const { return start_ + scale_ * gained_[index]; }
    [[nodiscard]] bool is_flat() const { return scale_ == 0; }

    /// Writes groups toward `count` frames while they move so little that floats can add the
    /// difference, and stay above 0. Returns the frames in them.
    std::size_t write_gentle(float* out, std::size_t count, double gain);

   private:
    void tabulate();
    void tabulate_polynomial();

    double start_ = 0;  // These two are of the present group.
    double scale_ = 0;
    double exponent_ = 0;
    int degree_ = 1;
    double ratio_ = 1;  // Of one group's scale to the last's.
    // What a ramp of scale 1 gains from the first frame of a group to each later one.
    std::array<double, kGroup + 1> gained_{};
    std::array<float, kGroup> gained_in_float_{};  // As multiples of the first step.
  };

  [[nodiscard]] float output_of(double level) const;

  Reader ramp_;
  Reader factor_;
  bool has_factor_ = false;
  double peak_ = 1;
  double power_ = 1;
  std::size_t frames_left_ = 0;
};

}  // namespace adsr
