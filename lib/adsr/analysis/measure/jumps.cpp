#include "adsr/analysis/measure/jumps.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/measure/amplitude.h"
#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/measure/pitch.h"

namespace adsr::measure {
namespace {

constexpr double kSudden = 0.0005;  // Seconds, as in the rule `click` of verify.

// A tone's triangle spans four points, and a step may lie between two.
Frame stride_of(const Trace& trace) {
  constexpr Frame kToneStride = 5;
  return trace.is_tone() ? kToneStride : std::max<Frame>(std::llround(kSudden * trace.rate), 1);
}

// The change of level from each point to the one a stride later.
std::vector<double> changes_in(const Trace& trace) {
  const auto stride = static_cast<std::size_t>(stride_of(trace));
  std::vector<double> changes;
  for (std::size_t i = stride; i < trace.size(); ++i)
    changes.push_back(trace.levels[i] - trace.levels[i - stride]);
  return changes;
}

}  // namespace

double jump_time(const Trace& trace) {
  return static_cast<double>(stride_of(trace)) * trace.step();
}

void QuickestMoves::include(const Trace& trace) {
  for (const double change : changes_in(trace)) {
    rise = std::max(rise, change);
    fall = std::max(fall, -change);
  }
}

std::vector<Jump> find_jumps(const Trace& trace, double least) {
  constexpr double kNearby = 0.025;  // Seconds; more than a block of 1,024 frames.
  constexpr double kFarMore = 3;
  const std::vector<double> changes = changes_in(trace);
  const Frame stride = stride_of(trace);
  const Frame reach = stride + std::max<Frame>(std::llround(kNearby * trace.rate), stride);
  std::vector<Jump> jumps;
  for (Frame i = 0; i < std::ssize(changes); ++i) {
    const auto index = static_cast<std::size_t>(i);
    const double size = std::abs(changes[index]);
    if (size < least) continue;
    const double direction = std::copysign(1.0, changes[index]);
    const auto largest_in = [&](FrameRange range) {
      range = range.within({0, std::ssize(changes)});
      double largest = 0;
      for (Frame other = range.begin; other < range.end; ++other)
        largest = std::max(largest, direction * changes[static_cast<std::size_t>(other)]);
      return largest;
    };
    if (largest_in({i - stride, i + stride}) > size) continue;
    const double beside =
        std::max(largest_in({i - reach, i - stride + 1}), largest_in({i + stride, i + reach}));
    if (size <= kFarMore * beside) continue;
    const double before = trace.levels[index];
    jumps.push_back(
        {trace.time(i) + jump_time(trace) / 2, before, before + changes[index], beside});
    i += stride;
  }
  return jumps;
}

// It is sudden if, at some instant, the last half millisecond and the last whole period are still
// loud, while the next of each are already quiet.
bool is_sudden(const Jump& fall, const Trace& trace, const Signal& signal) {
  // Shares of the fall that may lie outside each. A short time shows a level less surely.
  constexpr double kBeforeInstant = 0.2;
  constexpr double kAfterInstant = 0.3;
  constexpr double kAfterPeriod = 0.05;
  constexpr std::size_t kPointsInSudden = 4;
  constexpr double kRepeats = 0.9;   // A likeness.
  constexpr double kFaintest = 0.3;  // Of a wave's level. A fainter part of it shows too little.
  if (!trace.is_tone()) return true;
  const double reach = jump_time(trace) / 2;
  const auto frame_at = [&signal](double time) {
    return static_cast<std::size_t>(std::max((time - signal.origin) * signal.rate, 0.0));
  };
  const auto short_levels_from = [&](double begin) {
    return follow_amplitude(signal, begin, begin + 2 * reach, kSudden / 2, true);
  };
  const Trace now = short_levels_from(fall.time - reach);
  // A wave is louder in some parts of its period, so it is held against itself before the fall.
  const Trace earlier = short_levels_from(fall.time - reach - 2 * trace.window);
  const double period = trace.window * signal.rate;
  const bool repeats =
      likeness(signal.samples, frame_at(fall.time - reach - trace.window), period) > kRepeats;
  const auto level_at = [&](std::size_t i) {
    return now.levels[i] / (repeats ? std::max(earlier.levels[i] / fall.before, kFaintest) : 1);
  };
  const double size = -fall.rise();
  // A stage may take the level further down, from the middle of that period to where `after` is
  // read.
  const double quiet = fall.after + kAfterPeriod * size + fall.beside / 4;
  const double loud = fall.before - kBeforeInstant * size - fall.beside / 2;
  for (std::size_t i = 0; i + kPointsInSudden < std::min(now.size(), earlier.size()); ++i) {
    const std::size_t next = frame_at(now.time(i) + kSudden / 2);
    const auto frames = static_cast<std::size_t>(std::lround(period));
    const bool is_loud = level_at(i) >= fall.before - kBeforeInstant * size;
    // The fall has begun, and a wave that seems loud again after that only has another phase.
    if (!is_loud && repeats && earlier.levels[i] >= kFaintest * fall.before) break;
    if (!is_loud || level_at(i + kPointsInSudden) > fall.after + kAfterInstant * size ||
        next < frames || next + frames > signal.samples.size())
      continue;
    if (std::sqrt(power_in(signal, next, frames)) <= quiet &&
        std::sqrt(power_in(signal, next - frames, frames)) >= loud)
      return true;
  }
  return false;
}

}  // namespace adsr::measure
