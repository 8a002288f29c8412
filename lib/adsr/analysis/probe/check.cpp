#include "adsr/analysis/probe/check.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "adsr/analysis/explain/explain.h"
#include "adsr/analysis/probe/case_check.h"
#include "adsr/analysis/settings/assess.h"

namespace adsr::probe {
namespace {

using compare::Case;
using compare::Comparison;
using model::Placement;

using Reason = cause::SkippedCase::Reason;

struct Outcome {
  Case excerpt;
  Comparison comparison;
  bool is_judged = true;  // Else it was not recorded whole, or the case before spoils it.
};

// Every case under one placement.
struct Outcomes {
  Placement placement;
  std::vector<Outcome> of_cases{};

  [[nodiscard]] auto passes() const {
    return std::ranges::count_if(of_cases,
                                 [](const Outcome& each) { return each.comparison.ok(); });
  }
};

// The cases of one topic that were judged.
struct Group {
  std::vector<std::size_t> indices;
  std::vector<Case> excerpts;
  bool passes = true;
};

Outcome not_judged(const Case& excerpt, double time, cause::SkippedCase cause) {
  Comparison comparison{excerpt.notes, {}, *excerpt.criteria.placement, {}, {}};
  comparison.trial.fault = {Seconds(std::max(time - excerpt.measured.begin, 0.0)),
                            std::string(kIdleName), cause};
  return {excerpt, std::move(comparison), false};
}

Outcome outcome_of(const Case& excerpt, bool follows_failure) {
  const measure::Measured& measured = excerpt.measured;
  const model::PlayedNote& first = excerpt.notes.front();
  const double start = first.note.start + excerpt.criteria.placement->offset;
  // A generator that steps before it answers is a frame ahead.
  if (start < measured.begin - (1 + kOnFrame) / measured.rate) {
    return not_judged(excerpt, measured.begin,
                      {Reason::begins_late, Seconds(measured.begin - start)});
  }
  if (measured.traces.empty() || start >= measured.end)
    return not_judged(excerpt, measured.end, {Reason::ends_early});
  Comparison comparison = check_excerpt(excerpt);
  const double fault = measured.begin + comparison.right_until().count();
  const measure::Trace& lead = measured.traces.front();
  if (follows_failure && fault < std::midpoint(lead.begin, start))
    return not_judged(excerpt, fault, {Reason::earlier_case_sounds});
  return {excerpt, std::move(comparison)};
}

Fault fault_at_last_note(const Comparison& comparison, const Case& excerpt) {
  const double start = comparison.notes.back().note.start;
  return {Seconds(start + comparison.placement.offset - excerpt.measured.begin),
          std::string(comparison.curve[model::index_at(comparison.curve, start)].arc.name)};
}

class Checker {
 public:
  Checker(const Case& whole, const Probe& probe, bool explains, bool is_poly)
      : whole_(whole), probe_(probe), explains_(explains), is_poly_(is_poly) {}

  ProbeCheck run(const Comparison& first_try) && {
    best_ = outcomes_under(first_try.placement);
    try_placement_of_held_note();
    if (!held().comparison.ok()) try_late_beginning();
    if (!held().comparison.ok() && held().is_judged && explains_) explain_held_note();
    Habits habits{sum_up(Topic::early_release), sum_up(Topic::retrigger)};
    // The fault of a held note is in the others too, and a fit to a part of it would mislead.
    for (std::size_t i = 1; i < best_.of_cases.size() && explains_ && held().comparison.ok(); ++i) {
      Outcome& outcome = best_.of_cases[i];
      if (outcome.comparison.ok() || !outcome.is_judged || is_named_[i]) continue;
      outcome.comparison =
          explain_excerpt(outcome.excerpt, outcome.comparison, habits.early_release);
    }
    assess_settings();
    return result(std::move(habits));
  }

 private:
  [[nodiscard]] const Outcome& held() const { return best_.of_cases.front(); }

  [[nodiscard]] Outcomes outcomes_under(const Placement& placement) const {
    Outcomes outcomes{placement};
    for (std::size_t i = 0; i < probe_.cases.size(); ++i) {
      const bool follows_failure = i > 0 && !outcomes.of_cases.back().comparison.ok();
      outcomes.of_cases.push_back(
          outcome_of(part_for(whole_, probe_, i, placement), follows_failure));
    }
    return outcomes;
  }

  // It is taken if it passes at least so many more cases.
  void consider(const Placement& placement, int more) {
    Outcomes other = outcomes_under(placement);
    if (other.passes() >= best_.passes() + more) best_ = std::move(other);
  }

  // With a placement of its own.
  [[nodiscard]] Case held_note_alone() const {
    Case excerpt = held().excerpt;
    excerpt.criteria = whole_.criteria;
    return excerpt;
  }

  // The placement that keeps the whole signal right for longest may lean toward a later fault, and
  // so far that a habit hides in the tolerances.
  void try_placement_of_held_note() {
    if (!held().is_judged) return;
    Outcomes plain = outcomes_under(compare::compare(held_note_alone()).placement);
    const auto shows_fault = [&](Topic topic) {
      const Group group = group_of(plain, topic);
      if (group.passes) return false;
      const std::vector<Habit> alike = habits_in(group.excerpts, topic, false);
      return !alike.empty() && !is_allowed(alike.front());
    };
    if (plain.passes() >= best_.passes() || shows_fault(Topic::early_release) ||
        shows_fault(Topic::retrigger))
      best_ = std::move(plain);
  }

  void try_late_beginning() {
    Case lenient = whole_;
    lenient.criteria.needs_beginning = false;
    consider(compare::compare(lenient).placement, 1);
    // The first note may not have been played at all, as by a sequencer that was slow to start.
    lenient.notes.erase(lenient.notes.begin());
    if (highest_level(sections_of(lenient.notes, lenient.criteria)) > 0)
      consider(compare::compare(lenient).placement, 1);
  }

  // Its cause may well mend the gain or the offset, which the other cases then go by.
  void explain_held_note() {
    if (is_missing(held().excerpt)) {
      best_.of_cases.front().comparison = explain_excerpt(held().excerpt, held().comparison, {});
      return;
    }
    const Case excerpt = held_note_alone();
    Comparison explained = compare::compare(excerpt);
    if (!explained.ok())
      explained =
          explain::explain(excerpt, std::move(explained), explain::with_notes(excerpt.notes));
    consider(explained.placement, 0);
    if (!held().comparison.ok() && !explained.ok())
      best_.of_cases.front().comparison = std::move(explained);
  }

  [[nodiscard]] Group group_of(const Outcomes& outcomes, Topic topic) const {
    Group group;
    for (std::size_t i = 0; i < probe_.cases.size(); ++i) {
      const Outcome& outcome = outcomes.of_cases[i];
      if (probe_.cases[i].topic != topic || !outcome.is_judged) continue;
      group.indices.push_back(i);
      group.excerpts.push_back(outcome.excerpt);
      group.passes &= outcome.comparison.ok();
    }
    return group;
  }

  [[nodiscard]] bool is_allowed(Habit habit) const {
    return habit == Habit::own_voice && (is_poly_ || gives_each_note_a_voice(whole_.notes.front()));
  }

  // The habit that accounts for all cases of a topic is the cause of each one's fault.
  ProbedHabit sum_up(Topic topic) {
    using Unknown = ProbedHabit::Unknown;
    if (std::ranges::count(probe_.cases, topic, &ProbeCase::topic) == 0)
      return {{}, Unknown::not_probed};
    const Group group = group_of(best_, topic);
    if (group.excerpts.empty()) return {{}, Unknown::not_judged};
    const bool needs_voices = is_poly_ && topic == Topic::retrigger;
    const std::vector<Habit> alike = needs_voices && has_two_voices(group.excerpts)
                                         ? std::vector{Habit::own_voice}
                                         : habits_in(group.excerpts, topic, group.passes);
    if (alike.empty())
      return {{}, held().comparison.ok() ? Unknown::unusual : Unknown::held_note_fails};
    for (const std::size_t i : group.indices) {
      Outcome& outcome = best_.of_cases[i];
      if (outcome.comparison.ok() && !needs_voices) continue;
      is_named_[i] = true;
      if (is_allowed(alike.front())) {
        outcome.comparison = *pass_as_two_voices(outcome.excerpt);
      } else {
        std::optional<Fault>& fault = outcome.comparison.trial.fault;
        if (!fault) fault = fault_at_last_note(outcome.comparison, outcome.excerpt);
        fault->cause = cause::OtherHabit{alike};
      }
    }
    return {alike};
  }

  // The held note and the early releases show every stage. In later cases, voices may overlap.
  void assess_settings() {
    if (best_.passes() < std::ssize(best_.of_cases)) return;
    Comparison single{{}, {}, best_.placement, {}, {}};
    for (std::size_t i = 0;
         i < probe_.cases.size() && probe_.cases[i].topic <= Topic::early_release; ++i)
      single.notes.push_back(best_.of_cases[i].comparison.notes.front());
    const measure::Measured& all = whole_.measured;
    measure::Measured part =
        all.between(all.begin, best_.of_cases[single.notes.size() - 1].excerpt.measured.end);
    part.end = best_.of_cases[single.notes.size() - 1].excerpt.measured.end;
    single.curve = sections_of(single.notes, whole_.criteria);
    single.trial = held().comparison.trial;
    // The held note is the one that shows the settings, so it answers for them.
    best_.of_cases.front().comparison.trial =
        settings::with_settings_assessed(part, whole_.criteria, std::move(single)).trial;
  }

  ProbeCheck result(Habits habits) {
    ProbeCheck check{{}, std::move(habits), {{}, {}, best_.placement, {}, {}}};
    Comparison& whole = check.whole;
    for (std::size_t i = 0; i < probe_.cases.size(); ++i) {
      const Comparison& own = best_.of_cases[i].comparison;
      Trial& trial = check.trials.emplace_back(own.trial);
      trial.label = probe_.cases[i].label;
      trial.gates = probe_.cases[i].gates;
      whole.notes.insert(whole.notes.end(), own.notes.begin(), own.notes.end());
      whole.trial.stages.insert(whole.trial.stages.end(), trial.stages.begin(), trial.stages.end());
      whole.trial.stages_checked += trial.stages_checked;
      if (!whole.trial.fault) whole.trial.fault = trial.fault;
    }
    whole.curve = sections_of(whole.notes, whole_.criteria);
    return check;
  }

  const Case& whole_;
  const Probe& probe_;
  bool explains_;
  bool is_poly_;
  Outcomes best_;
  std::vector<bool> is_named_ = std::vector<bool>(probe_.cases.size());
};

}  // namespace

ProbeCheck check_probe(const Case& whole, const Comparison& first_try, const Probe& probe,
                       bool explains, bool is_poly) {
  return Checker(whole, probe, explains, is_poly).run(first_try);
}

bool passes_held_note(const Case& whole, const Comparison& comparison, const Probe& probe) {
  return whole.measured.begin + comparison.right_until().count() >
         probe.cases.front().silent_from.count() + comparison.placement.offset;
}

}  // namespace adsr::probe
