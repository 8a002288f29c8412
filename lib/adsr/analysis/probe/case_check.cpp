#include "adsr/analysis/probe/case_check.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "adsr/analysis/explain/explain.h"
#include "adsr/analysis/explain/known_bugs.h"

namespace adsr::probe {
namespace {

using compare::Case;
using compare::Comparison;
using model::Notes;
using model::PlayedNote;

std::size_t first_note_of(const Probe& probe, std::size_t index) {
  std::size_t notes = 0;
  for (const ProbeCase& each : std::span(probe.cases).first(index)) notes += each.gates.size();
  return notes;
}

// In the silence before a case: as late as its first note cannot yet show there.
double border_before(const Case& whole, const Probe& probe, std::size_t index, double offset) {
  constexpr double kLeastLead = 0.01;  // Seconds.
  const PlayedNote& first = whole.notes[first_note_of(probe, index)];
  const double start = first.note.start + offset;
  const double lead = 2 * whole.criteria.time_tolerance(0, first.period) +
                      2 * whole.measured.trace_at(start).window;
  return std::max(start - std::max(lead, kLeastLead),
                  probe.cases[index - 1].silent_from.count() + offset);
}

void silence(Notes& notes) {
  for (PlayedNote& played : notes) played.scale = 0;
}

gating::Change last_retriggered_as(Retrigger mode) {
  return [mode](Notes& notes) {
    edit_envelope(notes.back(), [mode](Envelope& each) { each.retrigger = mode; });
  };
}

// What a right synth may do in place of the equations; mostly nothing.
gating::Change excuse_for(const Case& excerpt) {
  const reference::Note& first = excerpt.notes.front().note;
  // One that looks at its gate once a block may never see a shorter one.
  const auto block = static_cast<double>(excerpt.criteria.block);
  if (excerpt.notes.size() == 1)
    return block > 1 && first.duration * excerpt.criteria.rate < block ? silence : gating::Change();
  // One that follows a gate signal sees no second note-on, and only "level" has a mode for that.
  const bool overlaps = excerpt.notes.back().note.start < first.start + first.duration;
  if (!overlaps || first.envelope->retrigger == Retrigger::level) return {};
  return last_retriggered_as(Retrigger::legato);
}

// How two voices add up: at a correlation of 1 their levels do, and at -1 they cancel.
struct Correlation {
  double low;
  double high;
};

// Two tones of one pitch keep the phase that they have to each other, whatever it is. One voice
// that is retriggered may stay between their difference and their sum, but not at one phase. A
// dialect's program is known to have voices, so their pitches may drift.
std::vector<Correlation> possible_correlations(const Case& excerpt) {
  constexpr int kPhases = 64;
  if (!excerpt.measured.is_tone()) return {{1, 1}};
  if (gives_each_note_a_voice(excerpt.notes.front())) return {{-1, 1}};
  const auto at_phase = [](int step) { return std::cos(std::numbers::pi * step / kPhases); };
  std::vector<Correlation> all;
  all.reserve(kPhases);
  for (int step = 0; step < kPhases; ++step) all.push_back({at_phase(step + 1), at_phase(step)});
  return all;
}

model::Band sum_of(model::Band one, model::Band other, Correlation correlation) {
  const auto sum = [](double first, double second, double likeness) {
    return std::sqrt(
        std::max(first * first + second * second + 2 * likeness * first * second, 0.0));
  };
  model::Band band{one.high + other.high, 0};
  for (int turn = 0; turn < 2; ++turn, std::swap(one, other)) {
    for (const double level : {one.low, one.high}) {
      const double quietest = std::clamp(-correlation.low * level, other.low, other.high);
      band.low = std::min(band.low, sum(level, quietest, correlation.low));
      band.high = std::max(band.high, sum(level, other.high, correlation.high));
    }
  }
  return band;
}

// Keeps the correlations under which the reading is the sum of the two curves.
void keep_possible(std::vector<Correlation>& correlations, const Case& excerpt,
                   const measure::Reading& reading, model::Sections one, model::Sections other) {
  const model::Placement& placement = *excerpt.criteria.placement;
  const double time = reading.time - placement.offset;
  const auto band_of = [&](model::Sections curve) {
    const model::Section& section = curve[index_at(curve, time)];
    const double slack =
        section.time_tolerance + excerpt.criteria.time_tolerance(0, section.period);
    return band_at(curve, time, reading.smoothing, slack);
  };
  const model::Band first = band_of(one);
  const model::Band second = band_of(other);
  const double room =
      excerpt.criteria.level + placement.level_margin(reading.value, reading.margin);
  const double level = placement.level_of(reading.value);
  std::erase_if(correlations, [&](Correlation correlation) {
    const model::Band sum = sum_of(first, second, correlation);
    return !(level >= sum.low - room && level <= sum.high + room);
  });
}

}  // namespace

Case part_for(const Case& whole, const Probe& probe, std::size_t index,
              const model::Placement& placement) {
  const measure::Measured& all = whole.measured;
  const bool is_last = index + 1 == probe.cases.size();
  const double begin =
      index == 0 ? all.begin : border_before(whole, probe, index, placement.offset);
  const double end = is_last ? all.end : border_before(whole, probe, index + 1, placement.offset);
  const auto notes =
      std::span(whole.notes).subspan(first_note_of(probe, index), probe.cases[index].gates.size());
  Case excerpt{all.between(begin, end), {notes.begin(), notes.end()}, whole.criteria};
  excerpt.measured.end = std::min(end, all.end);
  for (std::size_t i = 0; i < excerpt.notes.size(); ++i) excerpt.notes[i].id = i;
  excerpt.criteria.placement = placement;
  // A quiet case is held to the tolerance of the whole probe.
  excerpt.criteria.level *=
      level_share(whole.criteria, sections_of({whole.notes.data(), 1}, whole.criteria));
  return excerpt;
}

Comparison check_excerpt(const Case& excerpt, const gating::Change& change) {
  Comparison best = compare_changed(excerpt, change);
  if (best.ok()) return best;
  if (std::optional<Comparison> slipped = pass_with_slipped_gates(excerpt, change))
    return *std::move(slipped);
  if (const gating::Change excuse = excuse_for(excerpt); excuse && !change) {
    if (Comparison excused = compare_changed(excerpt, excuse); excused.ok()) return excused;
  }
  return best;
}

bool is_missing(const Case& excerpt) {
  return compare_changed(excerpt, silence).ok();
}

Comparison explain_excerpt(const Case& excerpt, const Comparison& failed,
                           const ProbedHabit& habit) {
  if (is_missing(excerpt)) {
    Comparison missing = failed;
    missing.trial.fault.emplace(failed.trial.fault.value_or(Fault{})).cause = cause::MissingNote{};
    return missing;
  }
  // A habit would show in every case of its kind, so it is not the cause in one alone.
  std::vector<Habit> ruled_out;
  for (const explain::KnownBug& bug : explain::early_release_bugs(excerpt)) {
    if (std::ranges::count(habit.alike, bug.habit) == 0) ruled_out.push_back(bug.habit);
  }
  const auto make_case = [&excerpt](const measure::Measured& measured,
                                    const model::Criteria& criteria,
                                    const gating::GateOptions& options) {
    Case made{measured, excerpt.notes, criteria};
    made.notes = nearest_slipped_gates(made, options.change);
    return made;
  };
  Comparison explained = explain::explain(excerpt, failed, make_case, ruled_out);
  return explained.ok() && !keeps_written_times(excerpt, explained) ? failed : explained;
}

std::optional<Comparison> pass_as_two_voices(const Case& excerpt) {
  const double offset = excerpt.criteria.placement->offset;
  const auto fading = sections_of({&excerpt.notes.front(), 1}, excerpt.criteria);
  const auto second = sections_of({&excerpt.notes.back(), 1}, excerpt.criteria);
  const model::Section& silence = fading.back();
  const double reach = excerpt.criteria.time_tolerance(0, silence.period) +
                       excerpt.measured.trace_at(silence.arc.begin + offset).window;
  const double begin = excerpt.notes.back().note.start + offset - reach;
  const double end = silence.arc.begin + silence.time_tolerance + offset + reach;

  Case apart = excerpt;
  apart.measured = excerpt.measured.without(begin, end);
  Comparison passed = check_excerpt(apart, last_retriggered_as(Retrigger::zero));
  if (!passed.ok()) return {};
  std::vector<Correlation> correlations = possible_correlations(excerpt);
  for (const measure::Trace& trace : excerpt.measured.between(begin, end).traces) {
    constexpr Frame kGrowth = 4;
    const Frame most = trace.noise.exists() ? trace.points().end : 1;
    for (Frame count = 1; count <= most; count *= kGrowth) {
      for (Frame first = 0; first + count <= trace.points().end; first += count) {
        keep_possible(correlations, excerpt, trace.read({first, first + count}), fading, second);
        if (correlations.empty()) return {};
      }
    }
  }
  return passed;
}

}  // namespace adsr::probe
