#include "adsr/envelope/stage_list.h"

#include <algorithm>
#include <cmath>

namespace adsr {

StageList::StageList(std::span<const Stage> stages) : stages_(stages), elastic_(stages.size()) {
  entries_.reserve(stages.size() + 1);
  Motion motion;
  Seconds offset{0};
  double carried = 1;
  double added = 0;
  for (const Stage& stage : stages) {
    const bool is_ramp = stage.kind == StageKind::ramp;
    motion = is_ramp ? motion_of(stage, added) : waiting(stage, motion);
    entries_.push_back({stage.name, offset, motion, carried, added});
    const double share = motion.arrives ? 1 : motion.progress.after(motion.length);
    carried *= 1 - share;
    added = added * (1 - share) + motion.target * share;
    offset += motion.length;
    if (!is_ramp || elastic_ < stages.size()) continue;
    is_first_ramp_elastic_ &= motion.arrives;
    if (!motion.arrives) continue;
    elastic_ = entries_.size() - 1;
    offset = Seconds(0);
  }
  entries_.push_back({kSustainName, offset, continued(motion, kNever), carried, added});
}

StageList::Pass StageList::begin(Seconds origin, double level, bool keeps_slope) const noexcept {
  const Entry& entry = entries_[elastic_];
  Motion motion = entry.motion;
  if (elastic_ < size()) {
    const Stage& stage = stages_[elastic_];
    const double from = entry.carried * level + entry.added;
    if (keeps_slope && is_first_ramp_elastic_) {
      motion = motion_at_same_slope(stage, from);
    } else if (stage.slope || stage.aim) {
      motion = motion_of(stage, from);
    }
  }
  return {origin, level, motion.progress, entry.offset + motion.length};
}

Seconds StageList::length(std::size_t index, const Pass& pass) const {
  const Entry& entry = entries_[index];
  return index == elastic_ ? pass.elastic_end - entry.offset : entry.motion.length;
}

// A pass maps its first level to `carried * level + added`, so passes sum as a geometric series.
double StageList::level_after(double passes, double level) const {
  const Entry& last = entries_.back();
  if (passes == 0 || last.carried == 1) return level;
  if (last.carried == 0) return last.added;
  const double settled = last.added / (1 - last.carried);
  return level + (level - settled) * std::expm1(passes * std::log(last.carried));
}

}  // namespace adsr
