#include "adsr/analysis/compare/compare.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "adsr/analysis/compare/alignment.h"
#include "adsr/analysis/compare/judge.h"
#include "adsr/core/error.h"
#include "adsr/core/number.h"

namespace adsr::compare {
namespace {

using measure::Reading;

// Every point under one placement, up to the end of the section with the first fault.
struct LevelWalk {
  model::Placement placement;
  std::vector<LevelErrors> errors{};
  double right_until = -kInfinity;

  [[nodiscard]] bool passes() const { return right_until == kInfinity; }
};

class Comparer {
 public:
  explicit Comparer(const Case& given)
      : given_(given), criteria_(given.criteria), curve_(sections_of(given.notes, criteria_)) {
    if (!criteria_.placement) require_sound(curve_);
    const double share = level_share(criteria_, curve_);
    criteria_.level *= share;
    for (model::Section& section : curve_) section.level_tolerance *= share;
    if (criteria_.needs_end) latest_whole_ = given.measured.end - earliest_end(curve_);
    if (criteria_.placement) return;
    for (const measure::Rest& rest : possible_rests(given.measured)) {
      estimators_.emplace_back(given.measured, curve_, criteria_, rest);
    }
  }

  // Only placements that are right for longer than `right_until` are searched for.
  [[nodiscard]] LevelWalk settle(double right_until) const {
    if (criteria_.placement) return walk(*criteria_.placement);
    LevelWalk best;
    const Estimator* own = &estimators_.front();
    for (const Estimator& estimator : estimators_) {
      LevelWalk found = walk(estimator.refined(start_for(estimator), curve_.size()));
      if (!found.passes()) {
        found = search(estimator, std::move(found), std::max(right_until, best.right_until));
      }
      if (found.right_until > best.right_until) {
        best = std::move(found);
        own = &estimator;
      }
      if (best.passes()) return best;
    }
    return best.right_until > right_until ? realign_before_fault(*own, std::move(best)) : best;
  }

  [[nodiscard]] Comparison judge(LevelWalk walk) const {
    Judge judge(given_.measured, criteria_, walk.placement, walk.placement.offset > latest_whole_);
    std::vector<LevelErrors>& errors = walk.errors;
    while (errors.size() < curve_.size()) {
      errors.push_back(check_levels(given_.measured, curve_, errors.size(), walk.placement));
    }
    std::optional<Fault> level_fault;

    for (std::size_t i = 0; i < curve_.size(); ++i) {
      if (is_of_next(errors, i, walk.placement)) errors[i] = {};
      judge.take(curve_[i], errors[i]);
      const std::optional<Departure>& first = errors[i].first;
      if (level_fault || !first) continue;
      level_fault = {Seconds(first->reading.time - given_.measured.begin),
                     std::string(curve_[i].arc.name)};
    }
    Trial trial = std::move(judge).finish();
    return {given_.notes, curve_, walk.placement, std::move(trial), level_fault};
  }

 private:
  // A fault at the beginning of a stage shows just before it too, through a tone's window or a
  // boundary that is out by its tolerance.
  [[nodiscard]] bool is_of_next(std::span<const LevelErrors> errors, std::size_t index,
                                const model::Placement& placement) const {
    const std::optional<Departure>& first = errors[index].first;
    std::size_t next = index + 1;
    while (next < curve_.size() && curve_[next].is_instant()) ++next;
    if (!first || next == curve_.size() || !errors[next].first) return false;
    const double reach = first->reading.smoothing.narrow + criteria_.time_tolerance(0, 0);
    const double boundary = curve_[index].arc.end + placement.offset;
    return first->reading.time >
               std::max(boundary - reach, boundary - curve_[index].length() / 2) &&
           errors[next].first->reading.time < boundary + reach;
  }

  [[nodiscard]] model::Placement start_for(const Estimator& estimator) const {
    const model::Placement rough = estimator.rough();
    return given_.hint && given_.hint->gain * rough.gain > 0 ? *given_.hint : rough;
  }

  [[nodiscard]] LevelWalk walk(const model::Placement& placement) const {
    LevelWalk found{placement};
    found.right_until = placement.offset > latest_whole_ ? given_.measured.end : kInfinity;
    for (std::size_t i = 0; i < curve_.size(); ++i) {
      const std::optional<Departure> first =
          found.errors.emplace_back(check_levels(given_.measured, curve_, i, placement)).first;
      if (!first) continue;
      found.right_until = first->reading.end();
      break;
    }
    return found;
  }

  // Searches on a few readings, walks all points under the result, and adds what that turns up.
  [[nodiscard]] LevelWalk search(const Estimator& estimator, LevelWalk best,
                                 double right_until) const {
    constexpr int kMostRounds = 24;
    std::vector<Reading> readings = estimator.readings(best.placement.offset, 0, curve_.size());
    LevelWalk last = best;

    for (int round = 0; round < kMostRounds && !best.passes(); ++round) {
      if (const LevelErrors& errors = last.errors.back(); errors.first && errors.worst)
        readings.insert(readings.end(), {errors.first->reading, errors.worst->reading});
      std::ranges::sort(readings, {}, &Reading::end);
      // A gain of less than the time tolerance is not worth another round.
      const double worthwhile = best.right_until + curve_.front().time_tolerance;
      SearchLimits limits{std::max(right_until, worthwhile), given_.measured.end, latest_whole_};
      std::optional<Candidate> found;
      for (const PlacementRange& range : estimator.ranges()) {
        if (const auto better = search_placement(curve_, readings, range, limits)) {
          limits.right_until = found.emplace(*better).right_until;
        }
      }
      if (!found) break;

      last = walk(found->placement);
      if (last.right_until > best.right_until) best = last;
    }
    return best;
  }

  // The longest placement uses up every tolerance to gain a few samples. One that suits the stages
  // before the fault has plainer numbers, and shows where that fault begins.
  [[nodiscard]] LevelWalk realign_before_fault(const Estimator& estimator,
                                               LevelWalk longest) const {
    const std::size_t failing = longest.errors.size() - (longest.errors.back().first ? 1 : 0);
    const model::Section& section = curve_[std::min(failing, curve_.size() - 1)];
    const bool has_risen =
        highest_level(model::Sections(curve_).first(std::max<std::size_t>(failing, 1))) > 0;
    const double stage_begins = section.arc.begin + longest.placement.offset;
    // In the first stage the longest placement has all there is to go by, so it must come near.
    constexpr double kNearly = 0.2;
    const double near =
        longest.right_until - (std::isfinite(section.length()) ? kNearly * section.length() : 0);
    const auto suits = [&](const LevelWalk& plain, bool is_proven) {
      const double enough = has_risen   ? stage_begins
                            : is_proven ? near
                                        : std::max(near, stage_begins);
      return plain.right_until >= std::min(longest.right_until, enough) - section.time_tolerance;
    };
    if (given_.hint && given_.hint->gain * longest.placement.gain > 0) {
      LevelWalk hinted = walk(estimator.refined(*given_.hint, 0));
      if (suits(hinted, given_.is_hint_proven)) return hinted;
    }
    for (const model::Placement& start : {start_for(estimator), longest.placement}) {
      for (const std::size_t end : {failing, failing - std::min<std::size_t>(failing, 1)}) {
        LevelWalk plain = walk(estimator.refined(start, end));
        if (suits(plain, false)) return plain;
      }
    }
    return longest;
  }

  const Case& given_;
  model::Criteria criteria_;
  std::vector<model::Section> curve_;
  double latest_whole_ = kInfinity;
  std::vector<Estimator> estimators_;
};

}  // namespace

void require_sound(model::Sections curve) {
  if (highest_level(curve) > 0) return;
  throw InputError("the envelope never leaves 0 under its gates, so there is nothing to look for");
}

Comparison compare(const Case& given) {
  const Comparer comparer(given);
  return comparer.judge(comparer.settle(-kInfinity));
}

std::optional<Comparison> compare_if_near(const Case& given) {
  const Comparer comparer(given);
  LevelWalk walk = comparer.settle(given.measured.end);
  if (!walk.passes()) return {};
  return comparer.judge(std::move(walk));
}

Trial compare_exactly(std::function<std::span<const float>(Frame)> samples_from,
                      std::span<const reference::Note> notes, SampleRate rate) {
  constexpr Frame kIdleFrames = 4096;  // Checked before the first note, and after the last.
  const model::Criteria criteria = model::exact_criteria(rate);
  measure::Pages pages{std::move(samples_from), kLastFrame};
  const measure::Measured measured{
      .traces = {{.levels = {}, .rate = criteria.rate, .pages = &pages}},
      .rate = criteria.rate,
      .end = kInfinity};
  model::Notes played;
  for (const reference::Note& note : notes) played.push_back({note});
  const model::Placement placement;
  Judge judge(measured, criteria, placement);
  trace_sections(played, criteria, [&](const model::Section& section) {
    model::Section walked = section;
    if (section.arc.begin == -kInfinity)
      walked.arc.begin = section.arc.end - rate.time_of(kIdleFrames).count();
    if (section.arc.end == kInfinity)
      pages.count = rate.frame_at(Seconds(section.arc.begin)) + kIdleFrames;
    judge.take(section, check_levels(measured, {&walked, 1}, 0, placement));
  });
  return std::move(judge).finish();
}

}  // namespace adsr::compare
