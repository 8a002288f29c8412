#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "adsr/dsp/filter.h"

namespace adsr::dsp {

/// Low-passes the signals of many voices side by side and mixes them, for about half of what each
/// would cost alone. The sum depends only on the voices and their order.
class FilterCrowd {
 public:
  static constexpr std::size_t kVoices = kMostLanes;
  static constexpr std::size_t kFrames = 1024;
  static constexpr std::size_t kSpan = 128;  ///< Frames for each parabola of the coefficients.

  struct Member {
    FilterSettings settings;  ///< The bounds of the cutoff are the same for all.
    Sweep sweep;
    std::array<Line, 2> gains;
    FilterState* state = nullptr;
  };

  static bool admits(const FilterSettings& settings, const Sweep& sweep) {
    return settings.type == FilterType::lowpass &&
           sweep.is_slow(sweep.after(kFrames), kSpan, settings);
  }

  FilterCrowd();

  [[nodiscard]] bool is_full() const { return count_ == kVoices; }

  /// Takes a voice that it admits, and returns the block that is to be filled with its signal.
  Block& join(const Member& member) {
    members_[count_] = member;
    return signals_[count_++];
  }

  /// Adds kFrames to each channel, and is then empty. The second may be null.
  void add_to(const std::array<float*, 2>& channels);

  /// In place of add_to(), for voices whose gains are no straight lines. Returns their filtered
  /// signals, in the order in which they joined.
  std::span<Block> filter();

 private:
  // Fewer voices are sooner done one by one.
  [[nodiscard]] bool fills_vectors() const { return count_ > kVoices / 2; }

  std::vector<Block> signals_;
  std::array<Member, kVoices> members_{};
  std::size_t count_ = 0;
};

}  // namespace adsr::dsp
