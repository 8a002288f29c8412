#include "adsr/analysis/explain/wrong_settings.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "adsr/analysis/explain/symptoms.h"
#include "adsr/analysis/gating/gates.h"

namespace adsr::explain {
namespace {

using model::Notes;

// The faulty note with its neighbours, and what is free in every fit of them.
struct FaultFit {
  gating::NoteProblem problem;
  measure::Outline outline;
  std::vector<gating::Unknown> free{};
};

FaultFit fit_around(const compare::Case& given, const compare::Comparison& failed,
                    std::size_t note) {
  const Notes& notes = failed.notes;
  const measure::Measured& measured = given.measured;
  const double offset = failed.placement.offset;
  // Given gates tie the neighbours to this note. Found ones may have been fitted wrongly too.
  const std::size_t neighbours = given.criteria.has_found_gates ? 0 : 1;
  const std::size_t first = note - std::min(note, neighbours);
  const std::size_t end = std::min(note + neighbours + 1, notes.size());
  const double begins = first == 0 ? measured.begin : notes[first].note.start + offset;
  const double ends = end == notes.size() ? measured.end : notes[end].note.start + offset;
  const measure::Outline outline =
      with_points(gating::outline_for(std::span(notes).subspan(first, end - first), offset,
                                      measured, begins, ends),
                  measured);
  const auto heard =
      std::span(notes).first(end).subspan(first - std::min(first, gating::kNotesBefore));
  FaultFit around{
      {{heard.begin(), heard.end()}, given.criteria, outline.readings, failed.placement}, outline};
  const reference::Note& gate = notes[note].note;
  if (given.criteria.has_found_gates) {
    around.free = {
        gating::note_off(notes[note], {gate.start + gate.duration}, outline, offset, measured.rate),
        gating::note_on(note, {gate.start}, measured.rate)};
  } else if (first == 0) {
    around.free = {gating::common_slip(kNever.count(), measured.rate)};
  }
  return around;
}

struct Proposal {
  WrongSettings wrong;
  double error;
};

Proposal fit_suspects(const FaultFit& around, const Suspects& suspects, bool shifts) {
  std::vector<gating::Unknown> own;
  for (const settings::Suspect& setting : suspects) own.push_back(setting.unknown);
  std::vector<gating::Unknown> unknowns = own;
  unknowns.insert(unknowns.end(), around.free.begin(), around.free.end());
  gating::NoteFit best = fit_notes(around.problem, unknowns);
  // Beside other changes, a setting may no longer show, and the fit then leaves it anywhere.
  for (std::size_t i = 0; i < suspects.size() && suspects.size() > 1; ++i) {
    std::vector<double> values = best.values;
    values[i] = suspects[i].asked();
    gating::NoteFit plainer = evaluate(around.problem, unknowns, values);
    if (plainer.error <= best.error + gating::kExactFit) best = std::move(plainer);
  }
  Proposal proposal{
      {[own, best](Notes& notes) { notes = applied(std::move(notes), own, best.values); },
       best.placement,
       {}},
      best.error};
  // In a stage that a gate cuts, a bend or a level can do just what a time does. The time is
  // likelier.
  if (!suspects.front().is_time) proposal.error = 2 * proposal.error + 0.1;
  if (shifts) proposal.wrong.placement.offset += best.values.back();
  for (std::size_t i = 0; i < suspects.size(); ++i) {
    settings::Blame finding = suspects[i].blame(best.values[i]);
    if (finding.is_large || suspects.size() == 1)
      proposal.wrong.findings.push_back(std::move(finding));
  }
  return proposal;
}

}  // namespace

void try_wrong_settings(const compare::Case& given, const compare::Comparison& failed,
                        gating::Budget& budget,
                        const std::function<bool(const WrongSettings&)>& accept) {
  constexpr std::size_t kMostSections = 2000;  // Of a loop; each step of a fit traces them all.
  constexpr std::size_t kMostOffered = 2;      // Of each group.
  const std::size_t index = std::max<std::size_t>(faulty_section(given.measured, failed), 1);
  FaultFit around = fit_around(given, failed, failed.curve[index].note);
  around.problem.budget = &budget;
  if (around.outline.readings.empty() ||
      sections_of(around.problem.notes, given.criteria).size() > kMostSections) {
    return;
  }
  const bool shifts = !given.criteria.has_found_gates && !around.free.empty();
  for (const std::vector<Suspects>& group :
       suspects_for(failed.notes, failed.curve, index, given.criteria, around.outline,
                    failed.placement.offset)) {
    std::vector<Proposal> fits;
    fits.reserve(group.size());
    for (const Suspects& suspects : group) fits.push_back(fit_suspects(around, suspects, shifts));
    if (budget.is_spent()) return;
    std::erase_if(fits, [](const Proposal& each) { return each.wrong.findings.empty(); });
    std::ranges::stable_sort(fits, {}, &Proposal::error);
    for (const Proposal& each : std::span(fits).first(std::min(fits.size(), kMostOffered))) {
      if (accept(each.wrong)) return;
    }
  }
}

void blame(compare::Comparison& failed, std::span<const settings::Blame> findings,
           const compare::Comparison& passed, const measure::Measured& measured) {
  std::multimap<std::pair<std::size_t, std::string>, const StageFinding*> twins;
  for (const StageFinding& row : passed.trial.stages) twins.insert({{row.note, row.name}, &row});
  Trial& trial = failed.trial;
  // A wrong shape moves the place where it meets its neighbour, so corners are taken anew below.
  if (trial.fault && failed.level_fault) {
    trial.fault = {failed.level_fault->at, failed.level_fault->stage, trial.fault->cause};
  }
  for (StageFinding& row : trial.stages) {
    const auto finding = std::ranges::find_if(findings, [&](const settings::Blame& each) {
      return each.stage == row.name && each.note.value_or(row.note) == row.note;
    });
    // A jump that begins or ends a dialect's stage has its name, but no setting.
    const auto shares_name = [&](const StageFinding& other) {
      return other.name == row.name && other.note == row.note && other.expected > row.expected;
    };
    const bool is_wrong =
        finding != findings.end() &&
        (row.expected > Seconds(0) || std::ranges::none_of(trial.stages, shares_name));
    row.problem = is_wrong ? std::optional(finding->cause) : std::nullopt;
    const auto found = twins.lower_bound({row.note, row.name});
    if (found == twins.end() || found->first != std::pair(row.note, row.name)) continue;
    const StageFinding& twin = *twins.extract(found).mapped();
    row.measured = twin.measured || !is_wrong ? twin.measured : twin.expected;
    if (!is_wrong) row.max_level_error = twin.max_level_error;
    // A free gain can keep the levels of a stage right up to its end, and hide its fault until
    // then.
    if (!is_wrong || !finding->moves_corner || !trial.fault) continue;
    const double end = std::min((row.begin + row.expected).count() + failed.placement.offset,
                                (twin.begin + twin.expected).count() + passed.placement.offset);
    const Seconds at(std::max(end - measured.begin, 0.0));
    if (at < trial.fault->at) trial.fault = {at, row.name, trial.fault->cause};
  }
  trial.blamed = findings.front().stage;
}

}  // namespace adsr::explain
