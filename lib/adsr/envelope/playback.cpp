#include "adsr/envelope/playback.h"

#include <algorithm>
#include <cmath>

namespace adsr {

bool Playback::note_on(const StageTable& table, Seconds time) noexcept {
  const Retrigger mode = table.envelope().retrigger;
  const bool gate_is_high = time + kCoincident < gate_end_;
  const bool begins = mode != Retrigger::legato || !gate_is_high;
  if (begins) {
    const bool from_level = mode != Retrigger::zero && sounds_at(time);
    start_level_ = from_level ? stretch_at(time + kCoincident).raw_level_at(time) : 0;
    table_ = &table;
    start_ = time;
    time_scale_ = 1;
    shift_ = Seconds(0);
    if (mode == Retrigger::slope && from_level) keep_slope();
  }
  gate_end_ = end_ = kNever;
  return begins;
}

void Playback::keep_slope() noexcept {
  const std::vector<Stage>& stages = table_->envelope().stages;
  const auto moving = std::ranges::find(stages, StageKind::ramp, &Stage::kind);
  if (moving == stages.end() || moving->curve.exponential || moving->target == 0) return;
  scaled_stage_ = static_cast<std::size_t>(moving - stages.begin());
  // The cap keeps times finite for a target that is all but 0.
  time_scale_ = std::min(std::abs(moving->target - start_level_) / moving->target, 1e100);
  shift_ = moving->time * (time_scale_ - 1);
}

void Playback::note_off(Seconds time) noexcept {
  if (gate_end_ != kNever) return;
  const EarlyRelease mode = table_->envelope().early_release;
  if (mode == EarlyRelease::finish) {
    time = std::max(time, start_ + shift_ + table_->first_pass().length());
  }
  release_level_ =
      mode == EarlyRelease::multiply ? 1 : held_segment_at(time + kCoincident).level_at(time);
  gate_end_ = time;
  end_ = floor_time();
}

Seconds Playback::floor_time() const noexcept {
  const StageList& release = table_->release();
  const Segment last = release.segment(release.size() - 1, gate_end_, release_level_);
  if (last.from <= kFloor || last.is_flat()) return last.begin;
  return last.begin + last.progress.time_to(1 - kFloor / last.from);
}

Segment Playback::held_segment_at(Seconds time) const noexcept {
  const StageList& first_pass = table_->first_pass();
  Seconds origin = start_;
  if (shift_ != Seconds(0)) {
    Segment scaled = first_pass.segment(scaled_stage_, start_, start_level_);
    scaled.end += shift_;
    if (time >= scaled.end) {
      origin += shift_;
    } else if (time >= scaled.begin) {
      Progress& progress = scaled.progress;
      (progress.exponent == 0 ? progress.scale : progress.exponent) /= time_scale_;
      return scaled;
    }
  }
  const std::size_t index = first_pass.index_at(time - origin);
  if (index < first_pass.size() || !table_->envelope().loop) {
    return first_pass.segment(index, origin, start_level_);
  }
  const StageList& loop = table_->loop();
  origin += first_pass.length();
  const double passes = std::max(std::floor((time - origin) / loop.length()), 0.0);
  origin += passes * loop.length();
  const double level = loop.level_after(passes, first_pass.level_after(1, start_level_));
  const std::size_t in_pass = loop.index_at(std::max(time - origin, Seconds(0)));
  if (in_pass < loop.size()) return loop.segment(in_pass, origin, level);
  // Rounding put the instant at the very end of its pass.
  return loop.segment(loop.index_at(Seconds(0)), origin + loop.length(),
                      loop.level_after(1, level));
}

Segment Playback::release_segment_at(Seconds time) const noexcept {
  const StageList& release = table_->release();
  const std::size_t last = release.size() - 1;
  const std::size_t index = std::min(release.index_at(time - gate_end_), last);
  Segment segment = release.segment(index, gate_end_, release_level_);
  if (index == last) segment.end = end_;
  return segment;
}

Stretch Playback::stretch_at(Seconds time) const noexcept {
  Stretch stretch;
  if (time >= end_) return stretch;
  const Envelope& envelope = table_->envelope();
  stretch.gate = time < gate_end_;
  stretch.peak = envelope.peak;
  stretch.power = envelope.power;
  const bool multiplies = !stretch.gate && envelope.early_release == EarlyRelease::multiply;
  stretch.segment = stretch.gate || multiplies ? held_segment_at(time) : release_segment_at(time);
  stretch.end = stretch.segment.end;
  if (stretch.gate) stretch.end = std::min(stretch.end, gate_end_);
  if (multiplies) {
    stretch.factor = release_segment_at(time);
    stretch.end = std::min(stretch.end, stretch.factor->end);
  }
  return stretch;
}

}  // namespace adsr
