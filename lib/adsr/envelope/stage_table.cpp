#include "adsr/envelope/stage_table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/envelope/validate.h"

namespace adsr {
namespace {

// Dividing by a time or a bend smaller than this could overflow, and nothing could show it.
constexpr double kNegligible = 1e-100;

struct Motion {
  double target = 0;
  Progress progress;
  bool arrives = false;

  // What a hold or sustain does after this.
  [[nodiscard]] Motion continued() const { return arrives ? Motion{} : *this; }
};

Motion motion_of(const Stage& stage, const Motion& previous) {
  if (stage.kind == StageKind::delay) return {};
  if (stage.kind == StageKind::hold) return previous.continued();
  const double time = stage.time.count();
  if (time < kNegligible) return {stage.target, {}, true};
  if (stage.curve.exponential) {
    const double tau = stage.tau ? stage.tau->count() : time / kTimeConstants;
    return {stage.target, {-1, -1 / std::max(tau, kNegligible)}, false};
  }
  const double bend = stage.curve.bend;
  if (std::abs(bend) < kNegligible) return {stage.target, {1 / time, 0}, true};
  return {stage.target, {1 / std::expm1(bend), bend / time}, true};
}

Envelope validated(Envelope envelope) {
  validate(envelope);
  return envelope;
}

}  // namespace

StageList::StageList(std::span<const Stage> stages, std::size_t first) {
  entries_.reserve(stages.size() - first + 1);
  Motion motion;
  Seconds begin{0};
  double carried = 1;
  double added = 0;
  for (const Stage& stage : stages.subspan(first)) {
    motion = motion_of(stage, motion);
    entries_.push_back(
        {stage.name, begin, begin + stage.time, motion.target, motion.progress, carried, added});
    const double share = motion.arrives ? 1 : motion.progress.after(stage.time);
    carried *= 1 - share;
    added = added * (1 - share) + motion.target * share;
    begin += stage.time;
  }
  motion = motion.continued();
  entries_.push_back({kSustainName, begin, kNever, motion.target, motion.progress, carried, added});
}

Segment StageList::segment(std::size_t index, Seconds origin, double level) const {
  const Entry& entry = entries_[index];
  return {entry.name,         origin + entry.begin,
          origin + entry.end, entry.carried * level + entry.added,
          entry.target,       entry.progress};
}

std::size_t StageList::index_at(Seconds offset) const {
  const auto found = std::ranges::upper_bound(entries_, offset, {}, &Entry::end);
  return std::min(static_cast<std::size_t>(found - entries_.begin()), size());
}

// A pass maps its first level to `carried * level + added`, so passes sum as a geometric series.
double StageList::level_after(double passes, double level) const {
  const Entry& last = entries_.back();
  if (passes == 0 || last.carried == 1) return level;
  if (last.carried == 0) return last.added;
  const double settled = last.added / (1 - last.carried);
  return level + (level - settled) * std::expm1(passes * std::log(last.carried));
}

StageTable::StageTable(Envelope envelope)
    : envelope_(validated(std::move(envelope))),
      first_pass_(envelope_.stages, 0),
      loop_(envelope_.stages, envelope_.loop.value_or(envelope_.stages.size())),
      release_(envelope_.release_stages, 0) {}

}  // namespace adsr
