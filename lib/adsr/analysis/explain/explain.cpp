#include "adsr/analysis/explain/explain.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "adsr/analysis/explain/known_bugs.h"
#include "adsr/analysis/explain/symptoms.h"
#include "adsr/analysis/explain/wrong_settings.h"

namespace adsr::explain {
namespace {

using compare::Case;
using compare::Comparison;
using model::Criteria;

// A case that passes, once a fault is granted.
struct Account {
  Case given;  // With its notes as they were asked for.
  Comparison passed;
};

Comparison with_cause(Comparison comparison, Cause cause) {
  if (comparison.trial.fault) comparison.trial.fault->cause = std::move(cause);
  return comparison;
}

// Fitting for about a third as long as the signal lasts, and for a short signal about a fifth of a
// second. Past it a cause may go unnamed, but the verdict stands.
gating::Budget budget_for(const Case& given) {
  constexpr double kPointsPerSecond = 1e7;
  constexpr double kLeastSeconds = 0.7;
  return {std::llround(kPointsPerSecond *
                       std::max(given.measured.end - given.measured.begin, kLeastSeconds))};
}

class Explainer {
 public:
  Explainer(const Case& given, Comparison failed, const CaseMaker& make_case,
            std::span<const Habit> ruled_out)
      : given_(given),
        failed_(std::move(failed)),
        make_case_(make_case),
        ruled_out_(ruled_out),
        lenient_(given.criteria),
        budget_(budget_for(given)) {
    lenient_.needs_end = false;  // A note that is too long may well be cut off too.
  }

  // From the simplest kind of cause on.
  Comparison run() && {
    for (const auto attempt :
         {&Explainer::by_early_end, &Explainer::by_plain_clicks, &Explainer::by_late_beginning,
          &Explainer::by_known_bug, &Explainer::by_stall, &Explainer::by_residue,
          &Explainer::by_retrigger_jump, &Explainer::by_settings, &Explainer::by_placement,
          &Explainer::by_blocks, &Explainer::by_any_clicks, &Explainer::by_coarseness,
          &Explainer::by_float_drift, &Explainer::by_any_shape}) {
      // No kind of cause may take all of the work that is left.
      const std::int64_t reserve = budget_.points / 3;
      budget_.points -= reserve;
      if (std::optional<Comparison> explained = (this->*attempt)()) return *std::move(explained);
      budget_.points = std::max<std::int64_t>(budget_.points, 0) + reserve;
    }
    return std::move(failed_);
  }

 private:
  [[nodiscard]] Case case_for(const measure::Measured& measured, const Criteria& criteria,
                              const gating::Change& change = {}) const {
    const gating::Budget share = gating::budget_for_right_gates(given_.notes.size());
    gating::Budget left = share;
    Case given = make_case_(measured, criteria, {change, &left});
    budget_.points -= share.points - left.points;
    return given;
  }

  [[nodiscard]] std::optional<Account> account(const measure::Measured& measured,
                                               const Criteria& criteria,
                                               const gating::Change& change = {},
                                               std::optional<model::Placement> hint = {}) const {
    if (budget_.is_spent() && criteria.has_found_gates) return {};
    Case given = case_for(measured, criteria, change);
    Case changed = given;
    if (!changed.hint) changed.hint = hint;
    if (change) change(changed.notes);
    if (highest_level(sections_of(changed.notes, criteria)) <= 0) return {};
    std::optional<Comparison> passed = compare_if_near(changed);
    if (!passed || !passed->ok()) return {};
    return Account{std::move(given), *std::move(passed)};
  }

  // The signal against what was asked for, under the gates and the placement of the account.
  [[nodiscard]] Comparison judged_by(const Account& account) const {
    return compare::compare(
        {given_.measured, account.given.notes, given_.criteria, account.passed.placement, true});
  }

  [[nodiscard]] double fault_time(const Comparison& failed) const {
    return given_.measured.begin + failed.trial.fault.value_or(Fault{}).at.count();
  }

  [[nodiscard]] std::optional<Comparison> as_early_end(const Comparison& failed) const {
    if (fault_time(failed) < given_.measured.end - kCoincident.count()) return {};
    const model::Section& last = failed.curve[faulty_section(given_.measured, failed)];
    if (!given_.criteria.has_found_gates || last.arc.is_release) return failed;
    return with_cause(failed, cause::NeverReleases{std::string(last.arc.name)});
  }

  std::optional<Comparison> by_early_end() const { return as_early_end(failed_); }

  std::optional<Comparison> by_placement() const {
    if (!given_.criteria.is_absolute) return {};
    Criteria criteria = lenient_;
    criteria.is_absolute = false;
    const std::optional<Account> found = account(given_.measured, criteria);
    if (!found) return {};
    const model::Placement& placement = found->passed.placement;
    const double gain =
        placement.is_power ? std::sqrt(placement.gain) * given_.measured.crest : placement.gain;
    cause::NotAbsolute cause;
    if (!criteria.has_found_gates && std::abs(placement.offset) * criteria.rate > 1 + kOnFrame)
      cause.offset = Seconds(placement.offset);
    if (std::abs(gain - 1) > criteria.level / 2) cause.gain = gain;
    if (!placement.is_power && std::abs(placement.rest) > criteria.level / 2)
      cause.rest = placement.rest;
    return with_cause(failed_, cause);
  }

  std::optional<Comparison> by_late_beginning() const {
    Criteria criteria = lenient_;
    criteria.needs_beginning = false;
    const std::optional<Account> found = account(given_.measured, criteria);
    if (!found) return {};
    const model::Sections curve = found->passed.curve;
    const double begin = given_.measured.begin - found->passed.placement.offset;
    const double missing = begin - curve.front().arc.end;
    const model::Section& first = curve[index_at(curve, curve.front().arc.end)];
    // Then the account has the whole note, by gates or a placement that were missed before.
    if (missing <= std::max(first.time_tolerance, 1 / criteria.rate)) {
      const Comparison again = judged_by(*found);
      return again.ok() ? again : as_early_end(again);
    }
    // That a whole note was not recorded is less likely than that a later one was not played.
    if (curve[index_at(curve, begin)].arc.is_idle || curve[index_at(curve, begin)].note > 0)
      return {};
    const bool is_all = missing >= first.length() - first.time_tolerance;
    return with_cause(failed_,
                      cause::LateBeginning{std::string(first.arc.name), Seconds(missing), is_all});
  }

  std::optional<Comparison> by_known_bug() const {
    // A level that only this stricter tolerance fails would pass as any bug that does away with it.
    Criteria usual = lenient_;
    usual.settled.reset();
    if (given_.criteria.settled && account(given_.measured, usual)) return {};
    if (!given_.criteria.has_found_gates) {
      if (const auto found = account(given_.measured, lenient_, never_releasing(given_)))
        return with_cause(judged_by(*found), cause::NeverReleases{});
    }
    for (const KnownBug& bug : known_bugs(given_, failed_)) {
      if (std::ranges::count(ruled_out_, bug.habit) > 0) continue;
      const std::optional<Account> found = account(given_.measured, lenient_, bug.change);
      if (!found || (bug.needs_early_release && !has_early_release(found->passed.curve))) continue;
      return with_cause(judged_by(*found), cause::OtherHabit{{bug.habit}});
    }
    return {};
  }

  // What follows such a jump begins from a wrong level, and would pass for a wrong attack.
  std::optional<Comparison> by_retrigger_jump() const {
    const std::optional<JumpAtRetrigger> jump = find_retrigger_jump(given_.measured, failed_);
    if (!jump) return {};

    const auto before =
        account(given_.measured.without(jump->time - jump->reach, given_.measured.end), lenient_);
    if (!before) return {};
    Comparison explained = with_cause(judged_by(*before), jump->cause);
    if (explained.trial.fault)
      explained.trial.fault->at = Seconds(jump->time - given_.measured.begin);
    return explained;
  }

  std::optional<Comparison> by_settings() const {
    std::optional<Comparison> explained;
    try_wrong_settings(given_, failed_, budget_, [&](const WrongSettings& wrong) {
      const auto found = account(given_.measured, lenient_, wrong.change, wrong.placement);
      if (!found) return false;

      explained = judged_by(*found);
      if (explained->ok()) return true;
      std::vector<settings::Blame> findings = wrong.findings;
      if (is_float_drift(given_.measured, *explained, found->passed.curve)) {
        for (settings::Blame& each : findings) each.cause = cause::FloatDrift{each.stage};
      }
      explained = with_cause(*std::move(explained), findings.front().cause);
      blame(*explained, findings, found->passed, given_.measured);
      return true;
    });
    return explained;
  }

  // Drift that no other setting imitates.
  std::optional<Comparison> by_float_drift() const {
    if (failed_.curve[faulty_section(given_.measured, failed_)].arc.is_idle ||
        !is_float_drift(given_.measured, failed_, {}))
      return {};
    return with_cause(failed_, cause::FloatDrift{failed_.trial.fault.value_or(Fault{}).stage});
  }

  std::optional<Comparison> by_blocks() const {
    const std::optional<BlockGrid> blocks = find_blocks(given_.measured, failed_);
    if (!blocks || blocks->frames <= given_.criteria.block) return {};
    Criteria criteria = lenient_;
    criteria.block = blocks->frames;
    criteria.time.frames = std::max(criteria.time.frames, static_cast<double>(blocks->frames));
    const cause::Blocks cause{blocks->frames};
    std::optional<Account> found = account(given_.measured, criteria);
    if (!found)
      return blocks->is_certain ? std::optional(with_cause(failed_, cause)) : std::nullopt;
    // The account's offset may be late by a part of a block, and the first step is not in silence.
    double& offset = found->passed.placement.offset;
    offset = std::min(offset, fault_time(judged_by(*found)) - 1 / criteria.rate -
                                  found->passed.curve.front().arc.end);
    return with_cause(judged_by(*found), cause);
  }

  // At a boundary, a short stage that is wrong looks like a click too, and is tried before it.
  std::optional<Comparison> by_plain_clicks() const { return by_clicks(false); }
  std::optional<Comparison> by_any_clicks() const { return by_clicks(true); }

  // A click may be taken for a note. Found gates are then wrong, and so is the place of the fault.
  [[nodiscard]] double next_click(const measure::Measured& measured,
                                  const Comparison& failed) const {
    const auto click = given_.criteria.has_found_gates ? find_click(measured, given_.criteria.level)
                                                       : std::nullopt;
    return click.value_or(fault_time(failed));
  }

  // A click is a fault without which, and a few more like it, the signal passes.
  [[nodiscard]] std::optional<Comparison> by_clicks(bool may_hide_boundaries) const {
    constexpr int kMostClicks = 8;
    measure::Measured rest = given_.measured;
    double time = next_click(rest, failed_);
    const double reach = kLongestClick + 2 * rest.trace_at(time).window + 2 / given_.criteria.rate;
    for (int clicks = 1; clicks <= kMostClicks && !budget_.is_spent(); ++clicks) {
      rest = rest.without(time - reach, time + reach);
      Case given = case_for(rest, lenient_);
      Comparison without = compare::compare(given);
      if (!without.ok()) {
        const double next = next_click(rest, without);
        const auto is_near = [&](const measure::Measured::Cut& cut) {
          return next > cut.begin - reach && next < cut.end + reach;
        };
        if (std::ranges::any_of(rest.cuts, is_near))
          break;  // The fault goes on, so it is no click.
        time = next;
        continue;
      }
      const auto has_boundary = [&](const measure::Measured::Cut& cut) {
        return index_at(without.curve, cut.begin - without.placement.offset) !=
               index_at(without.curve, cut.end - without.placement.offset);
      };
      if (!may_hide_boundaries && std::ranges::any_of(rest.cuts, has_boundary)) break;
      return with_cause(judged_by({std::move(given), std::move(without)}), cause::Clicks{clicks});
    }
    return {};
  }

  std::optional<Comparison> by_stall() const {
    const std::optional<Cause> cause = describe_stall(given_.measured, failed_);
    return cause ? std::optional(with_cause(failed_, *cause)) : std::nullopt;
  }

  std::optional<Comparison> by_residue() const {
    const std::optional<Cause> cause =
        describe_residue(given_.measured, failed_, given_.criteria.has_found_gates);
    if (!cause) return {};
    // The step up to a residue may have been taken for a note.
    const double begin = fault_time(failed_) - failed_.curve.front().time_tolerance * 4;
    const auto found = given_.criteria.has_found_gates
                           ? account(given_.measured.without(begin, given_.measured.end), lenient_)
                           : std::nullopt;
    return with_cause(found ? judged_by(*found) : failed_, *cause);
  }

  std::optional<Comparison> by_coarseness() const {
    const std::optional<cause::Coarseness> coarseness = find_coarseness(given_.measured);
    if (!coarseness || coarseness->tolerance <= given_.criteria.level) return {};
    Criteria criteria = lenient_;
    criteria.level = coarseness->tolerance;
    const std::optional<Account> found = account(given_.measured, criteria);
    if (!found) return {};
    return with_cause(judged_by(*found), *coarseness);
  }

  // A shape that no setting gives pulls the offset and found gates aside, so they are taken from
  // the other stages.
  std::optional<Comparison> by_any_shape() const {
    const std::optional<Account> found = account(without_faulty_ramp(given_, failed_), lenient_);
    Comparison again = found ? judged_by(*found) : failed_;
    if (again.ok()) return again;
    const std::optional<Cause> cause = describe_shape(given_.measured, again);
    return cause ? std::optional(with_cause(again, *cause)) : std::nullopt;
  }

  const Case& given_;
  Comparison failed_;
  const CaseMaker& make_case_;
  std::span<const Habit> ruled_out_;
  Criteria lenient_;
  mutable gating::Budget budget_;
};

}  // namespace

Comparison explain(const Case& given, Comparison failed, const CaseMaker& make_case,
                   std::span<const Habit> ruled_out) {
  return Explainer(given, std::move(failed), make_case, ruled_out).run();
}

}  // namespace adsr::explain
