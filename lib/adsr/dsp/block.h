#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace adsr::dsp {

/// Frames that a kernel computes from one anchor in double. Float error grows with this.
inline constexpr std::size_t kBlockFrames = 4096;

/// Floats in the widest vector.
inline constexpr std::size_t kMostLanes = 16;

/// Aligned scratch space for up to kBlockFrames samples. Kernels that take a Block may write past
/// its size and into the margins, which spares them a loop for the last few frames.
class Block {
 public:
  static constexpr std::size_t kMargin = 64;

  // Left uncleared, since clearing would cost as much as filling it.
  explicit Block(std::size_t size) : size_(size) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] float* data() { return storage_.data() + kMargin; }
  [[nodiscard]] std::span<float> samples() { return {data(), size_}; }

 private:
  alignas(64) std::array<float, kBlockFrames + 2 * kMargin> storage_;
  std::size_t size_;
};

/// A gain that changes evenly: `start + step * i` at frame `i`.
struct Line {
  float start = 1;
  float step = 0;

  [[nodiscard]] float at(std::size_t frame) const {
    return start + step * static_cast<float>(static_cast<int>(frame));
  }
};

}  // namespace adsr::dsp
