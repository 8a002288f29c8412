#include "adsr/analysis/probe/habits.h"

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

std::string asked_for(const Envelope& envelope, Topic topic) {
  if (topic == Topic::retrigger) {
    // A probe's gates never overlap, so a legato note-on is as any other.
    const bool is_legato = envelope.retrigger == Retrigger::legato;
    const Retrigger mode = is_legato ? Retrigger::level : envelope.retrigger;
    const auto ramp = std::ranges::find(envelope.stages, StageKind::ramp, &Stage::kind);
    const bool is_by_rate = ramp != envelope.stages.end() && is_timed_by_rate(*ramp);
    if (!is_by_rate || mode == Retrigger::zero) return std::string(explain::words_for(mode));
    return "a retrigger starts from the present level, and rises at the attack's own rate";
  }
  if (envelope.early_release != EarlyRelease::interrupt)
    return std::string(explain::words_for(envelope.early_release));
  const Stage& first = envelope.release_stages.front();
  const bool keeps_rate = is_timed_by_rate(first) || first.curve.exponential;
  return std::string("the release starts from the present level, and ") +
         (keeps_rate ? "keeps its rate" : "takes its full time");
}

bool changes_curve(const Case& excerpt, const gating::Change& change) {
  compare::Notes changed = excerpt.notes;
  change(changed);
  const auto own = sections_of(excerpt.notes, excerpt.rules);
  const auto other = sections_of(changed, excerpt.rules);
  return std::ranges::any_of(own, [&other](const compare::Section& section) {
    if (section.arc.is_idle || section.is_instant()) return false;
    return std::ranges::any_of(std::array{0.01, 0.5}, [&](double share) {
      const double time = section.arc.begin + share * section.length();
      return std::abs(section.level_at(time) - level_at(other, time)) > kExactLevelTolerance;
    });
  });
}

bool gives_each_note_a_voice(const compare::PlayedNote& played) {
  const Adsr* const settings = played.dialect_settings.get();
  return settings != nullptr && !dialect::entry_of(*settings->like).retrigger &&
         played.note.envelope->retrigger == Retrigger::level;
}

}  // namespace

Habit habit_in(std::span<const Case> excerpts, Topic topic, bool all_pass) {
  const Case& first = excerpts.front();
  Habit habit;
  if (all_pass) habit = {asked_for(*first.notes.front().note.envelope, topic), true};
  std::string_view joint = ". This signal would look the same if ";
  for (const explain::KnownBug& bug : topic == Topic::retrigger
                                          ? explain::retrigger_bugs(first)
                                          : explain::early_release_bugs(first)) {
    if (bug.cause == explain::words_for(Retrigger::legato)) continue;  // No gates overlap here.
    const auto shows = [&bug](const Case& excerpt) { return changes_curve(excerpt, bug.change); };
    const auto accounts_for = [&bug](Case excerpt) {
      excerpt.rules.needs_end = false;  // It may make the note longer than its place in the probe.
      return check_excerpt(excerpt, bug.change).ok();
    };
    if (!std::ranges::any_of(excerpts, shows) || !std::ranges::all_of(excerpts, accounts_for))
      continue;
    if (!habit.words.empty()) habit.words += std::exchange(joint, ", or if ");
    habit.words += bug.cause;
  }
  if (habit.words.empty() && topic == Topic::retrigger &&
      std::ranges::all_of(excerpts, has_own_voice)) {
    return {"each note has its own voice, and the release sounds on under the next",
            gives_each_note_a_voice(first.notes.front())};
  }
  return habit;
}

}  // namespace adsr::probe
