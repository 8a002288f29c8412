#include "adsr/io/signal/decibels.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/core/decibels.h"
#include "adsr/core/error.h"

namespace adsr {
namespace {

// Without its sign, a tone dips towards 0 twice in a period, far more often than notes come.
bool dips_like_a_tone(const Signal& signal) {
  constexpr double kLongestHalfPeriod = 0.02;  // Seconds; of 25 Hz, the lowest tone.
  constexpr std::size_t kFewestDips = 4;
  constexpr float kDepth = 2;     // A dip is to half of the level on both sides.
  constexpr float kFaint = 0.1F;  // Of the peak. Under it, the dips may be those of noise.
  const float floor = kFaint * *std::ranges::max_element(signal.samples);
  std::size_t quick = 0;
  std::size_t slow = 0;
  std::size_t last_dip = 0;
  bool is_rising = true;
  float extreme = 0;
  for (std::size_t i = 0; i < signal.samples.size(); ++i) {
    const float level = signal.samples[i];
    extreme = is_rising ? std::max(extreme, level) : std::min(extreme, level);
    if (is_rising ? extreme < floor || kDepth * level >= extreme : level <= kDepth * extreme)
      continue;
    if (is_rising) {
      const double since = static_cast<double>(i - std::exchange(last_dip, i)) / signal.rate;
      ++(since <= kLongestHalfPeriod ? quick : slow);
    }
    is_rising = !is_rising;
    extreme = level;
  }
  return quick >= kFewestDips && quick > slow;
}

}  // namespace

void convert_decibels(std::span<float> levels) {
  constexpr float kMostDecibels = 360;
  for (float& level : levels) {
    if (level > kMostDecibels) {
      throw InputError(fmt::format("its levels are in decibels, but {} exceeds the limit of {}",
                                   level, kMostDecibels));
    }
    level = static_cast<float>(from_db(level));
  }
}

void refuse_rectified_audio(const Signal& signal, std::optional<SignalKind> kind) {
  if (kind ? *kind == SignalKind::control : !dips_like_a_tone(signal)) return;
  throw InputError(
      fmt::format("it is audio in decibels, which drop the sign of each sample; export it on the "
                  "linear scale{}",
                  kind ? "" : ", or give --signal control if it is an envelope"));
}

}  // namespace adsr
