#include <algorithm>
#include <optional>
#include <tuple>

#include "adsr/analysis/check/cases.h"
#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/explain/symptoms.h"
#include "adsr/analysis/settings/assess.h"

namespace adsr {
namespace {

using compare::Case;
using compare::Comparison;

// The gate that comes nearest to all of a wrong note may cut off stages that are right.
Case with_faulty_note_held(Case given, const Comparison& failed) {
  const std::size_t note = failed.curve[explain::faulty_section(given.measured, failed)].note;
  given.notes = compare::with_longest_gate(std::move(given.notes), note);
  if (note == 0) {
    given.hint.reset();
  } else {
    given.notes[note].scale = given.notes[note - 1].scale;
    given.notes[note].tolerance_scale = given.notes[note - 1].tolerance_scale;
  }
  return given;
}

// Those that only a signal whose levels and corners are right is held to.
Comparison with_last_conditions(const Case& given, Comparison comparison,
                                std::optional<gating::Budget> budget = {}) {
  if (given.criteria.has_found_gates && comparison.ok())
    comparison = require_every_stage(given.measured, given.criteria, std::move(comparison));
  return settings::with_settings_assessed(given.measured, given.criteria, std::move(comparison),
                                          budget);
}

// Many programs differ only in their limits, or in a retrigger that a single note does not show.
bool play_alike(const model::Notes& one, const model::Notes& other, bool may_retrigger) {
  const auto values_of = [](const Stage& stage) {
    return std::tie(stage.name, stage.target, stage.time, stage.curve, stage.aim, stage.tau,
                    stage.slope);
  };
  return std::ranges::equal(
      one, other, [&](const model::PlayedNote& first, const model::PlayedNote& second) {
        const Envelope& own = *first.note.envelope;
        const Envelope& others = *second.note.envelope;
        return std::ranges::equal(own.stages, others.stages, {}, values_of, values_of) &&
               std::ranges::equal(own.release_stages, others.release_stages, {}, values_of,
                                  values_of) &&
               (!may_retrigger || own.retrigger == others.retrigger);
      });
}

bool passes(const Cases& cases, const model::Criteria& criteria, gating::Budget budget,
            std::string_view blamed) {
  for (std::size_t i = 0; i < cases.count(); ++i) {
    const Case given = cases.case_maker(i)(cases.measured(), criteria, {{}, &budget});
    if (highest_level(sections_of(given.notes, criteria)) == 0) continue;
    std::optional<Comparison> near = compare_if_near(given);
    if (!near) continue;
    // Settings that are right take less than this to judge. A dialect is no answer if it takes
    // more, or if it only leaves the setting in question unjudged.
    constexpr gating::Budget kForRightSettings{1'200'000};
    const Trial trial = with_last_conditions(given, std::move(*near), kForRightSettings).trial;
    const auto is_in_doubt = [blamed](const evidence::UnjudgedSetting& each) {
      return each.stage == blamed || each.reason == evidence::UnjudgedSetting::Reason::too_many;
    };
    if (trial.ok() && std::ranges::none_of(trial.unjudged, is_in_doubt)) return true;
  }
  return false;
}

}  // namespace

Attempt best_attempt(const Cases& cases, const model::Criteria& criteria) {
  const auto attempt_of = [](const explain::CaseMaker& make_case, const Case& given) {
    return Attempt{make_case, given, compare::compare(given)};
  };
  const auto attempt_at = [&](std::size_t index) {
    const explain::CaseMaker make_case = cases.case_maker(index);
    return attempt_of(make_case, make_case(cases.measured(), criteria, {}));
  };
  Attempt best = attempt_at(0);
  const auto consider = [&best](Attempt other) {
    if (other.comparison.right_until() > best.comparison.right_until()) best = std::move(other);
  };
  for (std::size_t i = 1; i < cases.count() && !best.comparison.ok(); ++i) consider(attempt_at(i));
  if (criteria.has_found_gates && !best.comparison.ok()) {
    Case moved = best.given;
    moved.notes = gating::gates_at_corners(moved, best.comparison);
    if (highest_level(sections_of(moved.notes, criteria)) > 0)
      consider(attempt_of(best.make_case, moved));
  }
  if (criteria.has_found_gates && !best.comparison.ok()) {
    consider(attempt_of(best.make_case, with_faulty_note_held(best.given, best.comparison)));
  }
  return best;
}

Comparison concluded(Attempt attempt) {
  const Case& given = attempt.given;
  Comparison comparison =
      attempt.comparison.ok()
          ? std::move(attempt.comparison)
          : explain::explain(given, std::move(attempt.comparison), attempt.make_case);
  return with_last_conditions(given, std::move(comparison));
}

std::vector<Dialect> passing_dialects(const Score& score, Role role, const Cases& cases,
                                      const Case& failed, std::string_view blamed) {
  constexpr std::size_t kMostNotes = 32;
  const gating::Budget budget = gating::budget_for_right_gates(failed.notes.size());
  const auto has_own = [](const Note& note) { return note.envelope != nullptr; };
  if (score.instruments.size() != 1 || failed.notes.size() > kMostNotes ||
      std::ranges::any_of(score.notes, has_own))
    return {};
  const EnvelopeSpec own = *envelope_of(score.instruments.front(), role);
  if (own.stages || own.release_stages) return {};
  std::vector<Dialect> passing;
  std::vector<std::pair<model::Notes, bool>> tried;  // With whether they pass.
  for (const Dialect dialect : Dialect::all()) {
    if (dialect == own.like) continue;
    EnvelopeSpec changes;
    changes.like = dialect;
    Score other = score;
    *envelope_of(other.instruments.front(), role) = overlay(own, changes);
    try {
      const Cases others = cases.for_score(other);
      auto known = std::ranges::find_if(tried, [&](const auto& each) {
        return play_alike(each.first, others.notes(), failed.notes.size() > 1);
      });
      if (known == tried.end())
        known =
            tried.emplace(known, others.notes(), passes(others, failed.criteria, budget, blamed));
      if (known->second) passing.push_back(dialect);
    } catch (const InputError&) {
      continue;  // Its longer releases make the score's voices overlap.
    }
  }
  return passing;
}

}  // namespace adsr
