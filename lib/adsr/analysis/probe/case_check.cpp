#include "adsr/analysis/probe/case_check.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/analysis/explain/explain.h"
#include "adsr/analysis/explain/known_bugs.h"
#include "adsr/analysis/probe/slip.h"

namespace adsr::probe {
namespace {

using compare::Case;
using compare::Comparison;
using compare::Notes;
using compare::PlayedNote;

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
  const double lead =
      2 * whole.rules.time_tolerance(0, first.period) + 2 * whole.measured.series_at(start).window;
  return std::max(start - std::max(lead, kLeastLead),
                  probe.cases[index - 1].silent_from.count() + offset);
}

void silence(Notes& notes) {
  for (PlayedNote& played : notes) played.scale = 0;
}

gating::Change last_retriggered_as(Retrigger mode) {
  return [mode](Notes& notes) {
    explain::edit_envelope(notes.back(), [mode](Envelope& each) { each.retrigger = mode; });
  };
}

// What a right synth may do in place of the equations; mostly nothing.
gating::Change excuse_for(const Case& part) {
  const reference::Note& first = part.notes.front().note;
  // One that looks at its gate once a block may never see a shorter one.
  const auto block = static_cast<double>(part.rules.block);
  if (part.notes.size() == 1)
    return block > 1 && first.duration * part.rules.rate < block ? silence : gating::Change();
  // One that follows a gate signal sees no second note-on, and only "level" has a mode for that.
  const bool overlaps = part.notes.back().note.start < first.start + first.duration;
  if (!overlaps || first.envelope->retrigger == Retrigger::level) return {};
  return last_retriggered_as(Retrigger::legato);
}

// The sum of two control signals, or of two tones at any phase.
bool is_sum(const Case& part, const level::Reading& reading, compare::Curve one,
            compare::Curve other) {
  const compare::Placement& placement = *part.rules.placement;
  const double time = reading.time - placement.offset;
  const auto band_of = [&](compare::Curve curve) {
    const compare::Section& section = curve[index_at(curve, time)];
    const double slack = section.time_tolerance + part.rules.time_tolerance(0, section.period);
    return band_at(curve, time, reading.smoothing, slack);
  };
  const compare::Band first = band_of(one);
  const compare::Band second = band_of(other);
  const double low = placement.is_power ? std::max(first.low - second.high, second.low - first.high)
                                        : first.low + second.low;
  const double room = part.rules.level + placement.level_margin(reading.value, reading.margin);
  const double level = placement.level_of(reading.value);
  return level >= low - room && level <= first.high + second.high + room;
}

}  // namespace

Case part_for(const Case& whole, const Probe& probe, std::size_t index,
              const compare::Placement& placement) {
  const level::Measured& all = whole.measured;
  const bool is_last = index + 1 == probe.cases.size();
  const double begin =
      index == 0 ? all.begin : border_before(whole, probe, index, placement.offset);
  const double end = is_last ? all.end : border_before(whole, probe, index + 1, placement.offset);
  const auto notes =
      std::span(whole.notes).subspan(first_note_of(probe, index), probe.cases[index].gates.size());
  Case part{all.between(begin, end), {notes.begin(), notes.end()}, whole.rules};
  part.measured.end = std::min(end, all.end);
  for (std::size_t i = 0; i < part.notes.size(); ++i) part.notes[i].id = i;
  part.rules.placement = placement;
  // A quiet case is held to the tolerance of the whole probe.
  part.rules.level *= level_share(whole.rules, sections_of({whole.notes.data(), 1}, whole.rules));
  return part;
}

Comparison check_part(const Case& part, const gating::Change& change) {
  Comparison best = compare_changed(part, change);
  if (best.ok()) return best;
  if (std::optional<Comparison> slipped = pass_with_slipped_gates(part, change))
    return *std::move(slipped);
  if (const gating::Change excuse = excuse_for(part); excuse && !change) {
    if (Comparison excused = compare_changed(part, excuse); excused.ok()) return excused;
  }
  return best;
}

bool is_missing(const Case& part) {
  return compare_changed(part, silence).ok();
}

Comparison explain_part(const Case& part, const Comparison& failed, std::string_view habit) {
  if (is_missing(part)) {
    Comparison missing = failed;
    missing.trial.fault.emplace(failed.trial.fault.value_or(Fault{})).cause = "the note is missing";
    return missing;
  }
  // A habit would show in every case of its kind, so it is not the cause in one alone.
  std::vector<std::string> ruled_out;
  for (const explain::KnownBug& bug : explain::early_release_bugs(part)) {
    if (habit.find(bug.cause) == std::string_view::npos) ruled_out.push_back(bug.cause);
  }
  const auto make_case = [&part](const level::Measured& measured, const compare::Rules& rules,
                                 const gating::GateOptions& options) {
    Case made{measured, part.notes, rules};
    made.notes = nearest_slipped_gates(made, options.change);
    return made;
  };
  Comparison explained = explain::explain(part, failed, make_case, ruled_out);
  return explained.ok() && !keeps_written_times(part, explained) ? failed : explained;
}

bool has_own_voice(const Case& part) {
  const double offset = part.rules.placement->offset;
  const auto fading = sections_of({&part.notes.front(), 1}, part.rules);
  const auto second = sections_of({&part.notes.back(), 1}, part.rules);
  const compare::Section& silence = fading.back();
  const double reach = part.rules.time_tolerance(0, silence.period) +
                       part.measured.series_at(silence.piece.begin + offset).window;
  const double begin = part.notes.back().note.start + offset - reach;
  const double end = silence.piece.begin + silence.time_tolerance + offset + reach;

  Case apart = part;
  apart.measured = part.measured.without(begin, end);
  if (!check_part(apart, last_retriggered_as(Retrigger::zero)).ok()) return false;
  for (const level::Series& series : part.measured.between(begin, end).series) {
    constexpr Frame kGrowth = 4;
    const Frame most = series.noise.exists() ? series.points.end - series.points.begin : 1;
    for (Frame count = 1; count <= most; count *= kGrowth) {
      for (Frame first = series.points.begin; first + count <= series.points.end; first += count) {
        if (!is_sum(part, series.read({first, first + count}), fading, second)) return false;
      }
    }
  }
  return true;
}

}  // namespace adsr::probe
