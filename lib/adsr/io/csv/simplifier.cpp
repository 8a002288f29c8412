#include "adsr/io/csv/simplifier.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace adsr {

// A level is printed with the fewest digits that give its float, which moves it by a little.
Simplifier::Simplifier(RowWriter& writer, RowLayout layout, double tolerance)
    : writer_(writer),
      layout_(std::move(layout)),
      tolerance_(tolerance - std::numeric_limits<float>::epsilon()),
      latest_(layout_.values) {}

bool Simplifier::can_reach(Frame frame, std::span<const float> levels) const {
  const auto frames = static_cast<double>(frame - written_frame_);
  for (std::size_t i = 0; i < fans_.size(); ++i) {
    const double rise = levels[i] - fans_[i].from;
    if (rise < fans_[i].lowest * frames || rise > fans_[i].highest * frames) return false;
  }
  return true;
}

void Simplifier::write(Frame frame, std::span<const float> levels) {
  constexpr double kAny = std::numeric_limits<double>::infinity();
  writer_.add_row(frame, layout_, levels);
  written_frame_ = frame;
  fans_.clear();
  for (const float level : levels) fans_.push_back({level, -kAny, kAny});
}

void Simplifier::add(Frame frame, std::span<const float> levels, bool is_corner) {
  if (!can_reach(frame, levels)) write(latest_frame_, latest_);
  if (is_corner) return write(frame, levels);
  const double per_frame = 1 / static_cast<double>(frame - written_frame_);
  for (std::size_t i = 0; i < fans_.size(); ++i) {
    Fan& fan = fans_[i];
    fan.lowest = std::max(fan.lowest, (levels[i] - tolerance_ - fan.from) * per_frame);
    fan.highest = std::min(fan.highest, (levels[i] + tolerance_ - fan.from) * per_frame);
    latest_[i] = levels[i];
  }
  latest_frame_ = frame;
}

}  // namespace adsr
