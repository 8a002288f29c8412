#include "adsr/analysis/compare/judge.h"

#include <array>
#include <cmath>
#include <utility>

#include "adsr/analysis/compare/corner.h"
#include "adsr/core/limits.h"

namespace adsr::compare {
namespace {

void add_errors(LevelErrors& sum, const LevelErrors& later) {
  if (!sum.first) sum.first = later.first;
  sum.departures += later.departures;
  if (later.largest <= sum.largest || std::isnan(sum.largest)) return;
  sum.largest = later.largest;
  if (later.worst) sum.worst = later.worst;
}

// At two instants, with another time tolerance.
std::array<model::Section, 3> split(const model::Section& whole, std::array<double, 2> cuts,
                                    double tolerance) {
  const std::array edges{whole.arc.begin, cuts[0], cuts[1], whole.arc.end};
  std::array parts{whole, whole, whole};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i].arc.begin = edges[i];
    parts[i].arc.end = edges[i + 1];
    parts[i].first_level = whole.level_at(edges[i]);
    parts[i].last_level = whole.level_at(edges[i + 1]);
    parts[i].time_tolerance = tolerance;
  }
  return parts;
}

}  // namespace

void Judge::take(const model::Section& section, const LevelErrors& errors) {
  const reference::Arc& arc = section.arc;
  follows_gate_ |= section.begins_on_gate;
  if (section.begins_on_gate) gate_slip_ = section.gate_slip;
  if (arc.begin + placement_.offset <= measured_.end - 1 / criteria_.rate) last_seen_ = arc.name;
  if (arc.continues && open_) {
    open_->finding.expected += Seconds(section.length());
    open_->highest = std::max(open_->highest, is_cut_off_ ? section.highest() : 0);
    add_errors(open_->errors, errors);
  } else if (section.is_instant() && !arc.factor) {
    if (!arc.is_idle)
      instants_.push_back({std::string(arc.name), section.note, Seconds(arc.begin)});
    if (open_) add_errors(open_->errors, errors);
  } else {
    begin_stage(section, errors);
  }
  if (errors.first && (!arc.is_idle || idle_problem(section, errors))) {
    note_fault(errors.first->reading.time, arc.name);
  }
  tolerance_ += section.own_tolerance;
  if (!section.is_instant()) previous_ = section;
}

void Judge::begin_stage(const model::Section& section, const LevelErrors& errors) {
  const reference::Arc& arc = section.arc;
  std::optional<Corner> corner;
  if (previous_ && (open_ || !arc.is_idle)) {
    // Two curves may cross twice, so the search begins late only if the signal surely is.
    const bool is_late =
        !follows_gate_ && std::abs(last_corner_.lateness) > last_corner_.uncertainty;
    corner = corners_.find(*previous_, section, is_late ? last_corner_.lateness : 0);
  }
  const std::optional<Seconds> lateness = check_time(section, corner);
  const auto sound = arc.is_idle ? idle_problem(section, errors) : std::nullopt;
  const bool follows_idle = !open_;
  if (open_) {
    std::optional<Cause> problem = corner ? std::nullopt : check_hidden(section);
    if (lateness) problem = cause::MissedCorner{open_->finding.name, false, *lateness};
    close_stage(*std::exchange(open_, {}), corner, std::move(problem), sound);
  } else if (sound) {
    record({"idle", section.note, Seconds(0), Seconds(0), {}, errors.largest, *sound});
  }
  for (StageFinding& instant : std::exchange(instants_, {})) record(std::move(instant));
  if (arc.is_idle) return;
  open_ = {{std::string(arc.name), section.note, Seconds(arc.begin), Seconds(section.length())},
           section,
           corner,
           errors,
           is_cut_off_ ? section.highest() : 0};
  if (follows_idle && lateness)
    open_->problem = cause::MissedCorner{open_->finding.name, true, *lateness};
}

// A boundary is held to its gate event, or else to the corner before it, so that one wrong time
// fails one stage. Returns how late it is, if that is too much.
std::optional<Seconds> Judge::check_time(const model::Section& next,
                                         const std::optional<Corner>& corner) {
  const bool is_gate = std::exchange(follows_gate_, false);
  if (is_gate) last_corner_ = {-gate_slip_, 0};
  const double own =
      is_gate ? std::max({next.time_tolerance, next.own_tolerance, criteria_.time_tolerance(0, 0)})
              : tolerance_;
  if (is_gate || corner) tolerance_ = is_gate ? own - next.own_tolerance : 0;
  if (!corner) return {};
  const Corner before = std::exchange(last_corner_, *corner);
  if (is_gate && criteria_.has_found_gates) return {};
  double error = corner->lateness - before.lateness;
  if (std::abs(error) <= own + corner->uncertainty + before.uncertainty) {
    // The errors of a gate event and of the stages after it must also keep within their sum.
    const double sum = std::max(own, previous_ ? previous_->time_tolerance : 0) +
                       criteria_.time_tolerance(0, 0) * static_cast<double>(instants_.size());
    error = corner->lateness;
    if (trial_.fault || criteria_.is_exact || std::abs(error) <= sum + corner->uncertainty)
      return {};
  }
  const double due = next.arc.begin + placement_.offset + before.lateness;
  const bool is_of_next = is_gate && error > 0;
  note_fault(due + std::min(error, 0.0),
             is_of_next || !previous_ ? next.arc.name : previous_->arc.name);
  return Seconds(error);
}

// After a long stage, or many passes of a loop, the time tolerance spans whole stages, and their
// levels could be anything. Their corners must then show.
std::optional<Cause> Judge::check_hidden(const model::Section& next) {
  if (!previous_ || criteria_.is_exact || trial_.fault || next.begins_on_gate) return {};
  const auto is_hidden = [](const model::Section& section) {
    return !section.arc.is_flat() && section.length() < 2 * section.time_tolerance;
  };
  if (!(is_hidden(*previous_) || is_hidden(next)) || !corners_.is_plain(*previous_, next))
    return {};
  note_fault(next.arc.begin + placement_.offset + last_corner_.lateness, next.arc.name);
  return cause::MissingCorner{open_->finding.name, std::string(next.arc.name)};
}

// A stage that ends without a corner has only its levels to show its length, and the tolerance of a
// long stage before it, or of its own long tail, may hide those. So they are also held to the
// corner that it begins at, with the tolerance of the time since then.
void Judge::check_from_corner(OpenStage& stage) {
  const model::Section& whole = stage.first;
  if (criteria_.is_exact || trial_.fault || !stage.start || whole.arc.is_flat()) return;
  const double begin = whole.arc.begin;
  const double window = measured_.trace_at(begin + placement_.offset).window;
  const model::Placement shifted = placement_.later_by(stage.start->lateness);
  const auto tolerance_after = [&](double time) {
    return criteria_.time_tolerance(time, whole.period) + stage.start->uncertainty;
  };
  // The neighbours come into the band, or at the far end into the signal, within these.
  const double last = whole.length() - 2 * whole.time_tolerance - window;
  for (double from = tolerance_after(0) + window; from < last; from *= 2) {
    const double to = std::min(2 * from, last);
    const double tolerance = tolerance_after(to);
    if (2 * tolerance > whole.time_tolerance) return;
    const auto parts = split(whole, {begin + from, begin + to}, tolerance);
    const LevelErrors errors = check_levels(measured_, parts, 1, shifted);
    if (!errors.first) continue;
    add_errors(stage.errors, errors);
    note_fault(errors.first->reading.time, whole.arc.name);
  }
}

std::optional<Cause> Judge::check_end(const OpenStage& stage) {
  const StageFinding& finding = stage.finding;
  const double missing =
      (finding.begin + finding.expected).count() + placement_.offset - measured_.end;
  if (!is_cut_off_ || missing <= 0 || stage.highest <= stage.first.level_tolerance) return {};

  note_fault(measured_.end, last_seen_);
  return cause::EarlyEnd{finding.name, Seconds(missing), missing >= finding.expected.count()};
}

std::optional<cause::SoundInSilence> Judge::idle_problem(const model::Section& idle,
                                                         const LevelErrors& errors) const {
  if (!errors.worst) return {};
  const Departure& worst = *errors.worst;
  // Where idle must be exactly 0, a last frame at the floor may fall on either side of its start.
  const double passed = worst.reading.time - placement_.offset - idle.arc.begin;
  if (errors.departures == 1 && errors.largest <= criteria_.level && criteria_.is_exact &&
      passed * criteria_.rate < 1) {
    return {};
  }
  const std::string before = open_ ? open_->finding.name : "";
  const measure::Trace& trace = measured_.trace_at(worst.reading.time);
  const FrameRange points =
      trace.points_between(worst.reading.time, idle.arc.end + placement_.offset);
  if (std::isfinite(idle.arc.begin) && points.size() > 1) {
    const measure::Reading last = trace.read_point(points.end - 1);
    const double level = placement_.level_of(last.value);
    if (std::abs(level) > idle.level_tolerance + placement_.level_margin(last.value, last.margin) &&
        2 * errors.departures > points.size()) {
      return {{before, level, Seconds(last.time - measured_.begin), true}};
    }
  }
  return {{before, worst.found, Seconds(worst.reading.time - measured_.begin)}};
}

void Judge::close_stage(OpenStage stage, const std::optional<Corner>& end,
                        std::optional<Cause> problem,
                        const std::optional<cause::SoundInSilence>& sound_after) {
  StageFinding& finding = stage.finding;
  const reference::Arc& arc = stage.first.arc;
  if (!end) check_from_corner(stage);
  finding.max_level_error = stage.errors.largest;
  if (stage.start && end) {
    const double error = end->lateness - stage.start->lateness;
    const double tolerance = criteria_.time_tolerance(finding.expected.count(), stage.first.period);
    // An error that would fail the stage, and that its corners are too faint to show, is no
    // finding.
    const bool is_doubtful = (criteria_.is_exact || !arc.is_flat()) &&
                             std::abs(error) > tolerance &&
                             std::abs(error) < end->uncertainty + stage.start->uncertainty;
    if (!is_doubtful) finding.measured = finding.expected + Seconds(error);
  } else if (!criteria_.is_exact && !end && arc.is_one_pole_stage()) {
    const auto ratio = time_constant_ratio(measured_, criteria_,
                                           placement_.later_by(last_corner_.lateness), stage.first);
    if (ratio) finding.measured = finding.expected * *ratio;
    finding.is_measured_by_tau = true;
  }
  if (stage.problem) problem = stage.problem;
  if (sound_after && sound_after->lasts) problem = *sound_after;
  if (std::isnan(stage.errors.largest)) problem.reset();
  const std::optional<Departure>& worst = stage.errors.worst;
  const bool only_levels_differ = !problem && worst;
  if (only_levels_differ) {
    problem = cause::LevelError{finding.name, worst->found, worst->wanted,
                                Seconds(worst->reading.time - measured_.begin)};
  }
  if (std::optional<Cause> cut = check_end(stage); !problem) problem = std::move(cut);
  if (!problem && sound_after) problem = *sound_after;
  finding.problem = std::move(problem);

  // A ramp that heads for a wrong level is the fault of the flat stage which then holds it.
  const bool holds_wrong_level =
      only_levels_differ && arc.is_flat() && stage.errors.first &&
      stage.errors.first->reading.time - placement_.offset - arc.begin < stage.first.length() / 2;
  if (may_pass_blame_ && holds_wrong_level) trial_.blamed.clear();
  may_pass_blame_ = trial_.blamed.empty() && only_levels_differ && !arc.is_flat();
  record(std::move(finding));
}

void Judge::record(StageFinding finding) {
  // Enough for one pass of the longest envelope; a loop may run for millions more.
  constexpr std::size_t kMostListed = 2 * limits::kStages + 16;
  constexpr std::size_t kMostFailuresAfter = 100;
  ++trial_.stages_checked;
  if (!finding.ok() && trial_.blamed.empty()) {
    trial_.blamed = finding.name;
    cause_ = *finding.problem;
  }
  const std::size_t room = kMostListed + (finding.ok() ? 0 : kMostFailuresAfter);
  if (trial_.stages.size() < room) trial_.stages.push_back(std::move(finding));
}

void Judge::note_fault(double time, std::string_view stage) {
  const Seconds at(std::max(time - measured_.begin, 0.0));
  if (!trial_.fault || at < trial_.fault->at) trial_.fault = {at, std::string(stage)};
}

Trial Judge::finish() && {
  if (trial_.fault) trial_.fault->cause = cause_;
  return std::move(trial_);
}

}  // namespace adsr::compare
