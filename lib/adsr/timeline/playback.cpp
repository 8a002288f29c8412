#include "adsr/timeline/playback.h"

#include <algorithm>
#include <cmath>

namespace adsr {

bool Playback::note_on(const StageTable& table, Seconds time) noexcept {
  const Retrigger mode = table.envelope().retrigger;
  const bool gate_is_high = time + kCoincident < gate_end_;
  const bool begins = mode != Retrigger::legato || !gate_is_high;
  if (begins) {
    const bool from_level = mode != Retrigger::zero && sounds_at(time);
    const double level = from_level ? stretch_at(time + kCoincident).raw_level_at(time) : 0;
    table_ = &table;
    held_ = table.first_pass().begin(time, level, mode == Retrigger::slope && from_level);
  }
  gate_end_ = end_ = kNever;
  return begins;
}

void Playback::note_off(Seconds time) noexcept {
  if (gate_end_ != kNever) return;
  const EarlyRelease mode = table_->envelope().early_release;
  if (mode == EarlyRelease::finish) {
    time = std::max(time, held_.origin + table_->first_pass().length(held_));
  }
  const double level =
      mode == EarlyRelease::multiply ? 1 : held_segment_at(time + kCoincident).level_at(time);
  release_ = table_->release().begin(time, level);
  gate_end_ = time;
  const StageList& release = table_->release();
  end_ = release.segment(release.size() - 1, release_).floor_time();
}

Segment Playback::held_segment_at(Seconds time) const noexcept {
  const StageList& first_pass = table_->first_pass();
  const std::size_t index = first_pass.index_at(time - held_.origin, held_);
  if (index < first_pass.size() || !table_->envelope().loop) {
    return first_pass.segment(index, held_);
  }
  const StageList& loop = table_->loop();
  StageList::Pass pass = table_->loop_pass();
  const Seconds length = loop.length(pass);
  pass.origin = held_.origin + first_pass.length(held_);
  const double passes = std::max(std::floor((time - pass.origin) / length), 0.0);
  pass.origin += passes * length;
  pass.level = loop.level_after(passes, first_pass.level_after(1, held_.level));
  const std::size_t in_pass = loop.index_at(std::max(time - pass.origin, Seconds(0)), pass);
  if (in_pass < loop.size()) return loop.segment(in_pass, pass);
  // Rounding put the instant at the very end of its pass.
  pass.origin += length;
  pass.level = loop.level_after(1, pass.level);
  return loop.segment(loop.index_at(Seconds(0), pass), pass);
}

Segment Playback::release_segment_at(Seconds time) const noexcept {
  const StageList& release = table_->release();
  const std::size_t last = release.size() - 1;
  const std::size_t index = std::min(release.index_at(time - gate_end_, release_), last);
  Segment segment = release.segment(index, release_);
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
