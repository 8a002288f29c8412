#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/analysis/explain/known_bugs.h"
#include "adsr/analysis/probe/case_check.h"
#include "adsr/envelope/dialect_rules.h"
#include "adsr/envelope/motion.h"

namespace adsr::probe {
namespace {

using compare::Case;

Habit asked_for(const Envelope& envelope, Topic topic) {
  if (topic == Topic::retrigger) {
    // A probe's gates never overlap, so a legato note-on is as any other.
    const bool is_legato = envelope.retrigger == Retrigger::legato;
    const Retrigger mode = is_legato ? Retrigger::level : envelope.retrigger;
    const auto ramp = std::ranges::find(envelope.stages, StageKind::ramp, &Stage::kind);
    const bool is_by_rate = ramp != envelope.stages.end() && is_timed_by_rate(*ramp);
    if (!is_by_rate || mode == Retrigger::zero) return habit_of(mode);
    return Habit::retrigger_keeps_rate;
  }
  if (envelope.early_release != EarlyRelease::interrupt) return habit_of(envelope.early_release);
  const Stage& first = envelope.release_stages.front();
  const bool keeps_rate = is_timed_by_rate(first) || first.curve.exponential;
  return keeps_rate ? Habit::release_keeps_rate : Habit::release_takes_full_time;
}

bool changes_curve(const Case& excerpt, const gating::Change& change) {
  model::Notes changed = excerpt.notes;
  change(changed);
  const auto own = sections_of(excerpt.notes, excerpt.criteria);
  const auto other = sections_of(changed, excerpt.criteria);
  return std::ranges::any_of(own, [&other](const model::Section& section) {
    if (section.arc.is_idle || section.is_instant()) return false;
    return std::ranges::any_of(std::array{0.01, 0.5}, [&](double share) {
      const double time = section.arc.begin + share * section.length();
      return std::abs(section.level_at(time) - level_at(other, time)) > kExactLevelTolerance;
    });
  });
}

}  // namespace

bool gives_each_note_a_voice(const model::PlayedNote& played) {
  const Adsr* const settings = played.dialect_settings.get();
  return settings != nullptr && !dialect::entry_of(*settings->like).retrigger &&
         played.note.envelope->retrigger == Retrigger::level;
}

bool has_two_voices(std::span<const Case> excerpts) {
  return std::ranges::all_of(
      excerpts, [](const Case& excerpt) { return pass_as_two_voices(excerpt).has_value(); });
}

std::vector<Habit> habits_in(std::span<const Case> excerpts, Topic topic, bool all_pass) {
  const Case& first = excerpts.front();
  std::vector<Habit> alike;
  if (all_pass) alike.push_back(asked_for(*first.notes.front().note.envelope, topic));
  for (const explain::KnownBug& bug : topic == Topic::retrigger
                                          ? explain::retrigger_bugs(first)
                                          : explain::early_release_bugs(first)) {
    if (bug.habit == Habit::legato) continue;  // No gates overlap here.
    const auto shows = [&bug](const Case& excerpt) { return changes_curve(excerpt, bug.change); };
    const auto accounts_for = [&bug](Case excerpt) {
      // It may make the note longer than its place in the probe.
      excerpt.criteria.needs_end = false;
      return check_excerpt(excerpt, bug.change).ok();
    };
    if (std::ranges::any_of(excerpts, shows) && std::ranges::all_of(excerpts, accounts_for))
      alike.push_back(bug.habit);
  }
  if (alike.empty() && topic == Topic::retrigger && has_two_voices(excerpts))
    return {Habit::own_voice};
  return alike;
}

}  // namespace adsr::probe
