#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "adsr/analysis/compare/corner.h"
#include "adsr/analysis/compare/levels.h"
#include "adsr/analysis/gating/gates.h"

namespace adsr::gating {
namespace {

using measure::NoteSpan;
using model::Notes;
using model::PlayedNote;

// Note by note, in the signal's own time. Gains are kept in the notes' scales.
class GateSearch {
 public:
  GateSearch(compare::Case& given, std::span<const NoteSpan> spans, const measure::Rest& rest,
             const GateOptions& options)
      : measured_(given.measured),
        criteria_(given.criteria),
        notes_(given.notes),
        spans_(spans),
        change_(options.change),
        is_quick_(options.budget != nullptr),
        budget_(options.budget),
        placement_{0, rest.polarity * rest.height, rest.level, measured_.is_tone()} {}

  model::Placement run() {
    // More than a table lists. A buzz can look like a note for each of its periods.
    constexpr std::size_t kMostAfterFault = 1000;
    const std::size_t right = fit_while_right();
    notes_.resize(std::min(notes_.size(), right + (is_quick_ ? 0 : kMostAfterFault)));
    for (std::size_t i = right; i < notes_.size(); ++i) fit_alone(i);
    return placement_;
  }

 private:
  // A note may be right only once the next is known to cut it, so it takes two in a row to stop.
  // Returns how many were fitted.
  std::size_t fit_while_right() {
    const model::Placement first_placement = placement_;
    Notes first_try;
    model::Placement first_try_placement;
    bool has_failed = false;
    for (std::size_t next = 0; next < notes_.size();) {
      const std::size_t note = next++;
      const bool is_exact = fit_alone(note);
      const bool had_failed = has_failed;
      // The comparison will check every point, so a note that needs no mending is not walked twice.
      if (is_exact && !is_quick_ && !had_failed && !spans_[note].is_retriggered) continue;
      has_failed = !mend(note, begin_of(had_failed ? note - 1 : note));
      if (is_quick_ && budget_->is_spent()) return next;
      if (!has_failed || (!had_failed && next < notes_.size())) continue;
      if (note == 0) return next;
      if (note < starts_.size()) {
        keep(first_try);
        placement_ = first_try_placement;
        return first_try.back().id + 1;
      }
      // A slow attack leaves the noise late, and its beginning was then taken for the note before.
      // So both are fitted once more, with that start known. If that fails too, the first fit
      // stands.
      const auto changing =
          std::span(notes_).first(next).subspan(phrase_of(note - std::min<std::size_t>(note, 2)));
      first_try.assign(changing.begin(), changing.end());
      first_try_placement = placement_;
      while (starts_.size() < next) starts_.push_back(notes_[starts_.size()].note.start);
      next = note - 1;
      has_failed = false;
      if (next == 0) placement_ = first_placement;
    }
    return notes_.size();
  }

  // The last note up to this one that began in silence.
  [[nodiscard]] std::size_t phrase_of(std::size_t note) const {
    while (note > 0 && spans_[note].is_retriggered) --note;
    return note;
  }

  [[nodiscard]] bool is_clean() const {
    return !measured_.is_tone() && !measured_.noise().exists();
  }

  [[nodiscard]] double lead_of(std::size_t note) const {
    return silent_lead(*notes_[note].note.envelope);
  }

  // Of the points that the next note has no share in.
  [[nodiscard]] double end_of(std::size_t note) const {
    if (note + 1 == notes_.size()) return measured_.end;
    const double next =
        note + 1 >= starts_.size() ? spans_[note + 1].onset - lead_of(note + 1) : starts_[note + 1];
    return std::min(spans_[note].end, next - 2 * criteria_.time_tolerance(0, notes_[note].period));
  }

  // Of a gate that is as long as can be.
  [[nodiscard]] double latest_off(std::size_t note) const {
    if (note + 1 < notes_.size()) return spans_[note + 1].begin;
    return std::max(measured_.end,
                    spans_[note].onset + default_gate(*notes_[note].note.envelope).count());
  }

  [[nodiscard]] measure::Outline outline_of(std::size_t note, double begin, double end) const {
    measure::Outline outline = outline_for(notes_[note], measured_, begin, end);
    return is_quick_ ? with_points(std::move(outline), measured_) : outline;
  }

  [[nodiscard]] NoteProblem problem_for(std::size_t note) const {
    const auto heard =
        std::span(notes_).first(note + 1).subspan(note - std::min(note, kNotesBefore));
    return {{heard.begin(), heard.end()},
            criteria_,
            {},
            placement_,
            Freedom::none,
            change_,
            budget_,
            is_quick_};
  }

  [[nodiscard]] Unknown on_of(std::size_t note, std::vector<double> guesses) const {
    const double one_step_up = measured_.begin - 1 / measured_.rate;
    return note_on(note, std::move(guesses), measured_.rate,
                   criteria_.needs_beginning ? one_step_up : -kNever.count());
  }

  // A recording that stops as the note does leaves the release no turn of its own.
  [[nodiscard]] Unknown off_of(std::size_t note, const measure::Outline& outline) const {
    const reference::Note& gate = notes_[note].note;
    return note_off(notes_[note],
                    {gate.start + gate.duration, latest_off(note),
                     end_of(note) - usual_release(*gate.envelope)},
                    outline, 0, measured_.rate);
  }

  // Returns whether the fit leaves no error.
  bool fit_alone(std::size_t note) {
    const NoteSpan& span = spans_[note];
    PlayedNote& played = notes_[note];
    played.scale = note == 0 ? 1 : notes_[note - 1].scale;
    played.note.start = note == 0 ? span.onset : std::max(span.onset, notes_[note - 1].note.start);
    played.note.duration = std::max(latest_off(note) - played.note.start, 0.0);
    const measure::Outline outline =
        outline_of(note, note >= starts_.size() ? span.begin : std::min(span.begin, starts_[note]),
                   end_of(note));
    if (outline.readings.empty()) return false;
    NoteProblem problem = problem_for(note);
    problem.readings = outline.readings;
    // Notes apart may have been played at any velocity. A retrigger keeps that of its voice.
    if (!span.is_retriggered) problem.freedom = note == 0 ? Freedom::gain_and_rest : Freedom::gain;
    const std::vector<double> starts = start_guesses(played, span, problem);
    const std::array unknowns{off_of(note, outline), on_of(note, {starts.back()})};
    const NoteFit best = fit_gate(problem, unknowns, starts);
    // A note that dies away shows no gate, so it gets a long one unless an early one fits better.
    const NoteFit held = evaluate(problem, unknowns, std::array{latest_off(note), best.values[1]});
    const NoteFit& chosen = held.error <= best.error + (is_clean() ? kExactFit : 1) ? held : best;
    keep(applied(problem.notes, unknowns, chosen.values));
    // The first note sets the placement, and later ones get their gains as scales.
    if (note == 0) {
      placement_.gain = chosen.placement.gain;
      placement_.rest = rest_in_silence(played.note.start).value_or(chosen.placement.rest);
    }
    const double gain = chosen.placement.gain / placement_.gain;
    played.scale *= placement_.is_power ? std::sqrt(gain) : gain;
    return chosen.error < kExactFit;
  }

  // `unknowns` are the note-off and the note-on. More guesses are tried only if the first leave
  // more than noise would: a margin is five standard errors or more, so a 25th for each reading.
  [[nodiscard]] NoteFit fit_gate(const NoteProblem& problem, std::array<Unknown, 2> unknowns,
                                 const std::vector<double>& starts) const {
    NoteFit best = fit_notes(problem, unknowns);
    const double noise = is_clean() ? 0 : static_cast<double>(problem.readings.size()) / 25;
    if (best.error <= kExactFit + noise) return best;
    const auto try_again = [&] {
      if (NoteFit other = fit_notes(problem, unknowns); other.error < best.error)
        best = std::move(other);
    };
    unknowns[1].guesses = starts;
    try_again();
    // A release that sets off much as the stage that it cuts has no turn of its own.
    unknowns[0].guesses.resize(1);
    for (const measure::Reading& reading : problem.readings)
      unknowns[0].guesses.push_back(reading.time);
    unknowns[1].guesses = {best.values[1]};
    try_again();
    return best;
  }

  // Silence shows the rest level better than a fit does, which errors of time pull aside.
  [[nodiscard]] std::optional<double> rest_in_silence(double start) const {
    if (measured_.is_tone()) return placement_.rest;
    const double tolerance = criteria_.level * std::abs(placement_.gain);
    const double shortest = 2 * criteria_.time_tolerance(0, 0);
    if (start - measured_.begin > shortest) {
      const auto lead = measured_.read(measured_.begin, std::midpoint(measured_.begin, start));
      if (lead && lead->margin < tolerance) return lead->value;
    }
    const auto tail = measured_.read(measured_.end - shortest, measured_.end);
    const bool is_calm =
        tail && std::abs(tail->value - placement_.rest) + tail->margin < tolerance / 10;
    return is_calm ? std::optional(placement_.rest) : std::nullopt;
  }

  void keep(const Notes& fitted) {
    for (const PlayedNote& played : fitted) notes_[played.id] = played;
  }

  // From `begin` to the end of the note's own points.
  [[nodiscard]] std::vector<measure::Reading> departures(std::size_t note, double begin) const {
    Notes heard = problem_for(note).notes;
    for (PlayedNote& played : heard) played.tolerance_scale = played.scale;
    if (change_) change_(heard);
    const std::vector<model::Section> curve = sections_of(heard, criteria_);
    const measure::Measured own = measured_.between(begin, end_of(note));
    std::vector<measure::Reading> found;
    for (std::size_t i = 0; i < curve.size() && !own.traces.empty(); ++i) {
      const compare::LevelErrors errors = compare::check_levels(own, curve, i, placement_);
      if (errors.first) found.push_back(errors.first->reading);
      if (errors.worst) found.push_back(errors.worst->reading);
    }
    return found;
  }

  [[nodiscard]] double begin_of(std::size_t note) const {
    return note == 0 ? measured_.begin : std::min(end_of(note - 1), notes_[note].note.start);
  }

  // Its note-on and note-off, the note-off before it, and last the gain of its phrase.
  [[nodiscard]] std::vector<Unknown> unknowns_around(std::size_t note,
                                                     const measure::Outline& outline) const {
    constexpr std::size_t kMostStarts = 6;  // A note begins on one of its first turns.
    std::vector<double> starts{notes_[note].note.start};
    for (const double turn : outline.turns) {
      if (turn >= begin_of(note) && starts.size() < kMostStarts)
        starts.push_back(turn - lead_of(note));
    }
    std::vector<Unknown> unknowns{on_of(note, starts), off_of(note, outline)};
    if (note > 0) {
      // The gate may have been low for so short a time that the dip is all that shows of it.
      std::vector<double>& guesses = unknowns.emplace_back(off_of(note - 1, outline)).guesses;
      const double shortest = criteria_.time_tolerance(0, notes_[note].period) / 2;
      for (const double factor : {1, 2, 4, 8, 16}) guesses.push_back(starts[0] - factor * shortest);
    }
    unknowns.push_back(note_scale(phrase_of(note), note, notes_[note].scale));
    return unknowns;
  }

  // Fits the note again with the note-off before it, this time to bring every point within the
  // band.
  bool mend(std::size_t note, double begin) {
    constexpr int kMostRounds = 3;
    // A fit that can mend the note takes a far larger share off the error in a step.
    constexpr double kSettled = 0.003;
    std::vector<measure::Reading> outside = departures(note, begin);
    if (outside.empty()) return true;
    measure::Outline outline = outline_of(note, begin_of(note), end_of(note));
    if (note > 0) {
      outline.prepend(outline_of(note - 1, notes_[note - 1].note.start, begin_of(note)));
    }
    const auto right_until = [](const std::vector<measure::Reading>& readings) {
      return std::ranges::min(readings, {}, &measure::Reading::end).end();
    };
    double longest = right_until(outside);
    const auto changing =
        std::span(notes_).first(note + 1).subspan(note == 0 ? 0 : phrase_of(note - 1));
    Notes best_notes(changing.begin(), changing.end());
    for (int round = 0; round < kMostRounds; ++round) {
      NoteProblem problem = problem_for(note);
      outline.readings.insert(outline.readings.end(), outside.begin(), outside.end());
      std::ranges::sort(outline.readings, {}, &measure::Reading::time);
      problem.readings = outline.readings;
      problem.freedom = Freedom::time_tolerance;
      if (is_quick_) problem.settled = kSettled;
      std::vector<Unknown> unknowns = unknowns_around(note, outline);
      // A quick search trusts the first fit to have tried the other guesses, unless the note before
      // still sounds.
      if (is_quick_ && (round > 0 || !spans_[note].is_retriggered)) {
        for (Unknown& unknown : unknowns) unknown.guesses.resize(1);
      }
      const NoteFit best = fit_notes(problem, unknowns);
      keep(applied(problem.notes, unknowns, best.values));
      unknowns.back().apply(notes_, best.values.back());
      outside = departures(note, begin);
      if (outside.empty()) return true;
      if (right_until(outside) > longest) {
        longest = right_until(outside);
        for (PlayedNote& played : best_notes) played = notes_[played.id];
      }
      // More readings mend a near miss, but not a fit whose readings are out by a tolerance on
      // average.
      if (is_quick_ && best.error > static_cast<double>(problem.readings.size())) break;
    }
    keep(best_notes);
    return false;
  }

  const measure::Measured& measured_;
  const model::Criteria& criteria_;
  Notes& notes_;
  std::span<const NoteSpan> spans_;
  const Change& change_;
  bool is_quick_;
  Budget* budget_;
  model::Placement placement_;
  std::vector<double> starts_;  // Of the first notes, from a fit that failed.
};

// Scales become shares of the first note's gain. A quiet note gets a tolerance by its own gain, and
// no note a wider one than the highest level warrants: a sliver of an attack may have any gain.
void share_gains(Notes& notes, const model::Criteria& criteria) {
  const std::vector<model::Section> curve = sections_of(notes, criteria);
  const model::Section& top = *std::ranges::max_element(curve, {}, &model::Section::highest);
  const double first = notes.front().scale;
  const double highest = std::min(top.scale, std::max(2 * top.highest(), first));
  for (PlayedNote& played : notes) {
    played.tolerance_scale = criteria.is_absolute ? 1 : std::min(played.scale, highest) / first;
    played.scale = criteria.is_absolute ? 1 : played.scale / first;
  }
}

}  // namespace

void find_gates(compare::Case& given, std::span<const NoteSpan> spans, const measure::Rest& rest,
                const GateOptions& options) {
  model::Placement placement = GateSearch(given, spans, rest, options).run();
  // A signal that is nothing like the envelope may be nearest to no note at all.
  if (!(highest_level(sections_of(given.notes, given.criteria)) > 0)) {
    reference::Note& last = given.notes.back().note;
    last.duration = default_gate(*last.envelope).count();
  }
  placement.offset = given.notes.front().note.start;
  placement.gain *= std::pow(given.notes.front().scale, placement.is_power ? 2 : 1);
  share_gains(given.notes, given.criteria);
  for (PlayedNote& played : given.notes) played.note.start -= placement.offset;
  given.hint = placement;
}

Notes gates_at_corners(const compare::Case& given, const compare::Comparison& comparison) {
  Notes notes = comparison.notes;
  const compare::CornerFinder corners(given.measured, given.criteria, comparison.placement);
  const model::Section* before = &comparison.curve.front();
  const model::Section* on_gate = nullptr;  // Whose event has had no corner yet.
  for (const model::Section& section : std::span(comparison.curve).subspan(1)) {
    if (section.begins_on_gate) on_gate = &section;
    if (section.is_instant()) continue;
    const model::Section& left = *std::exchange(before, &section);
    if (on_gate == nullptr) continue;
    const std::optional<compare::Corner> corner = corners.find(left, section, 0);
    if (!corner) continue;
    const PlayedNote& played = notes[on_gate->note];
    const double time = on_gate->arc.begin + corner->lateness;
    (on_gate->arc.is_release ? note_off(played, {time}, {}, 0, given.criteria.rate)
                             : note_on(played.id, {time}, given.criteria.rate))
        .apply(notes, time);
    on_gate = nullptr;
  }
  return notes;
}

}  // namespace adsr::gating
