#include "adsr/envelope/cursor.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "adsr/envelope/adsr_stages.h"

namespace adsr {
namespace {

// A change of settings takes this long to move the level where no stage would.
constexpr Seconds kGlide{0.005};

bool moves_alike(const Stage& one, const Stage& other) {
  const auto keys = [](const Stage& stage) {
    return std::tie(stage.target, stage.time, stage.curve, stage.tau, stage.kind, stage.slope,
                    stage.aim);
  };
  return keys(one) == keys(other);
}

// What a stage of any envelope would be called in the ADSR form.
std::string_view adsr_name(const Course& course, const Stage& stage, double first_level) {
  if (course.is_release) return kReleaseName;
  if (stage.kind == StageKind::delay) return kDelayName;
  if (stage.kind == StageKind::hold) return kHoldName;
  if (stage.name == kAttackName) return kAttackName;
  return stage.name != kDecayName && stage.target > first_level ? kAttackName : kDecayName;
}

// After this share of its time, for a motion with this bend, or of so many time constants.
double share_of_way_left(const Motion& motion, double bend, double time_share) {
  if (!motion.arrives) return std::exp(bend * time_share);
  return 1 - bent(1, Seconds(1), bend, motion.progress.degree).progress.after(Seconds(time_share));
}

// Stages in a row that have one name.
struct Phase {
  std::size_t first;
  std::size_t size;
};

Phase phase_at(std::span<const Stage> stages, std::size_t index) {
  std::size_t first = index;
  std::size_t end = index;
  while (first > 0 && stages[first - 1].name == stages[index].name) --first;
  while (end < stages.size() && stages[end].name == stages[index].name) ++end;
  return {first, end - first};
}

// One that the course leaves out is empty, and lies where it would be.
Phase phase_named(std::span<const Stage> stages, std::string_view name) {
  const auto order = [](std::string_view each) {
    return std::find(kAdsrNames.begin(), kAdsrNames.end(), each);
  };
  std::size_t first = 0;
  while (order(stages[first].name) < order(name)) ++first;
  return stages[first].name == name ? phase_at(stages, first) : Phase{first, 0};
}

}  // namespace

void Cursor::start(const Course& course, Now now, Seconds when, double level,
                   bool keeps_slope) noexcept {
  index_ = 0;
  is_through_ = false;
  keeps_slope_ = keeps_slope;
  motion_ = {};
  enter(course, now, when, level);
}

void Cursor::advance(const Course& course, Now now) noexcept {
  const double level = motion_.arrives ? motion_.target : segment_.level_after(motion_.length);
  const std::size_t size = course.stages.size();
  if (index_ < size) {
    keeps_slope_ &= course.stages[index_].kind != StageKind::ramp;
    ++index_;
  }
  is_through_ |= index_ == size;
  if (index_ == size && course.loop) {
    index_ = *course.loop;
    motion_ = {};
  }
  enter(course, now, end(now), level);
}

void Cursor::enter(const Course& course, Now now, Seconds when, double level) {
  first_level_ = level;
  share_before_ = 0;
  Motion motion = continued(motion_, kNever);
  if (index_ < course.stages.size()) {
    const Stage& stage = course.stages[index_];
    motion = stage.kind == StageKind::ramp ? whole_motion(stage) : waiting(stage, motion_);
  }
  length_ = motion.length;
  run(course, now, when, level, motion);
}

Motion Cursor::whole_motion(const Stage& ramp) const {
  return keeps_slope_ ? motion_at_same_slope(ramp, first_level_) : motion_of(ramp, first_level_);
}

void Cursor::run(const Course& course, Now now, Seconds when, double level, const Motion& motion) {
  motion_ = motion;
  segment_ = {{}, when, when + motion.length, level, motion.target, motion.progress};
  if (course.is_release && index_ + 1 == course.stages.size()) segment_.end = segment_.floor_time();
  anchor_ = now.frame;
  end_frame_ = anchor_ + now.rate.frame_at(segment_.end);
}

void Cursor::change_rate(Now now, SampleRate rate) noexcept {
  segment_.begin = begin(now);
  segment_.end = end(now);
  anchor_ = now.frame;
  end_frame_ = anchor_ + rate.frame_at(segment_.end);
}

// An exponential release runs past its length.
double Cursor::used_share(Now now) const {
  const Seconds used = std::max(-begin(now), kNow);
  return used < motion_.length ? std::lerp(share_before_, 1.0, used / motion_.length) : 1;
}

bool Cursor::change_course(const Course& old, const Course& course, Now now) noexcept {
  if (index_ == old.stages.size()) return change_sustain(course, now);
  const Stage& running = old.stages[index_];
  const std::string_view name = adsr_name(old, running, first_level_);
  const Phase before = phase_at(old.stages, index_);
  const Phase after = phase_named(course.stages, name);
  if (after.size == 0) {
    index_ = after.first;
    enter(course, now, kNow, level_at(now, kNow));
    return true;
  }
  // A dialect's further stages lead into its attack, and out of its decay or release.
  const std::size_t main_stage = name == kAttackName ? after.size - 1 : 0;
  index_ = after.first + (after.size == before.size ? index_ - before.first : main_stage);
  const Stage& stage = course.stages[index_];
  if (after.size == before.size && moves_alike(running, stage)) {
    const bool was_last = before.first + before.size == old.stages.size();
    if (!course.is_release || was_last) return false;
  }
  share_before_ = used_share(now);
  if (stage.kind == StageKind::ramp) {
    change_ramp(course, now);
  } else {
    length_ = stage.time;
    run(course, now, kNow, level_at(now, kNow),
        continued(motion_, (1 - share_before_) * stage.time));
  }
  return true;
}

bool Cursor::change_sustain(const Course& course, Now now) {
  index_ = course.stages.size();
  const double target = course.stages.back().target;
  if ((segment_.is_flat() ? segment_.from : segment_.target) == target) return false;
  run(course, now, kNow, level_at(now, kNow), bent(target, kGlide, 0));
  return true;
}

void Cursor::change_ramp(const Course& course, Now now) {
  const Motion whole = whole_motion(course.stages[index_]);
  // A time that is turned down to nothing would be a jump.
  length_ = std::max(whole.length, std::min(length_, kShortestClamped));
  const Seconds rest = (1 - share_before_) * length_;
  const double bend = whole.progress.exponent * whole.length.count();
  const double level = level_at(now, kNow);
  const double distance = std::abs(whole.target - level);
  const double height = std::abs(whole.target - first_level_);
  // So would a way that is far longer than the stage's own, at its very end.
  const double extra = distance - height * share_of_way_left(whole, bend, share_before_);
  Motion motion = bent(whole.target, rest, bend * (1 - share_before_), whole.progress.degree);
  if (extra > kFloor && rest < kGlide * extra) {
    const bool leads_to_sustain = !course.is_release && index_ + 1 == course.stages.size();
    motion = bent(whole.target, kGlide * (leads_to_sustain ? 1 : distance), 0);
    index_ += leads_to_sustain ? 1 : 0;
    is_through_ |= leads_to_sustain;
  } else if (!whole.arrives) {
    // A one-pole hurries where it must, to end as near to its target as a whole one would.
    const double exponent = extra > kFloor
                                ? (bend + std::log(std::max(height / distance, 1.0))) / rest.count()
                                : bend / length_.count();
    motion = {whole.target, {whole.progress.scale, exponent}, rest};
  }
  run(course, now, kNow, level, motion);
}

}  // namespace adsr
