#pragma once

#include <algorithm>
#include <cstdint>

namespace adsr::dsp {

/// An oscillator's phase in cycles: `start + step * i` at frame `i`. `step` is 0 to 0.5.
struct Phase {
  double start = 0;
  double step = 0;
};

/// The fraction of a cycle in 32 bits, rounded. From 2^52 cycles on, a double has none.
inline std::uint32_t phase_bits(double cycles) {
  cycles = std::clamp(cycles, -0x1p52, 0x1p52);
  const double fraction = cycles - static_cast<double>(static_cast<std::int64_t>(cycles));
  return static_cast<std::uint32_t>((static_cast<std::int64_t>(fraction * 0x1p61) + (1 << 28)) >>
                                    29);
}

}  // namespace adsr::dsp
