#include "adsr/analysis/compare/coverage.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "adsr/envelope/lengths.h"

namespace adsr::compare {
namespace {

using Unseen = std::vector<cause::UnseenStages::Part>;

// Whether the stages from `first` on would all keep the level of a flat section.
bool stays_level(std::span<const Stage> stages, const Section& section) {
  return section.arc.is_flat() && std::ranges::all_of(stages, [&](const Stage& stage) {
           return stage.kind != StageKind::ramp || stage.target == section.arc.law.to;
         });
}

// Whether the signal must have dwelt there: for longer than the tolerances could make up, or
// between two corners.
bool has_lasted(const Section& section, const Trial& trial, const Rules& rules) {
  return section.length() > section.time_tolerance ||
         std::ranges::any_of(trial.stages, [&](const StageFinding& stage) {
           return stage.begin.count() == section.arc.begin && stage.name == section.arc.name &&
                  stage.measured > Seconds(rules.time_tolerance(0, section.period));
         });
}

// `note` has the sections of one note, with the idle one after it if there is one.
Unseen unseen_in(Curve note, const Comparison& comparison, const Rules& rules) {
  const Envelope& envelope = *comparison.notes[note.front().note].note.envelope;
  const auto release = std::ranges::find_if(
      note, [](const Section& each) { return each.arc.is_release || each.arc.is_idle; });
  const auto held = static_cast<std::size_t>(release - note.begin());
  const std::span<const Stage> stages = envelope.stages;
  Unseen unseen;
  const bool has_settled =
      held > 0 && has_lasted(note[held - 1], comparison.trial, rules) &&
      (held > stages.size() || stays_level(stages.subspan(held - 1), note[held - 1]));
  if (envelope.loop ? held <= stages.size() : !has_settled) {
    const std::vector<Seconds> lengths = lengths_of(stages);
    for (std::size_t i = std::max<std::size_t>(held, 1) - 1; i < stages.size(); ++i) {
      const bool is_named = !unseen.empty() && stages[i].name == stages[i - 1].name;
      if (lengths[i] == Seconds(0) || is_named) continue;
      unseen.push_back({stages[i].name, i < held});
    }
    if (!envelope.loop) unseen.push_back({"sustain"});
  }
  // The last note shows a release to its end, so one that a retrigger cuts need only begin.
  const bool ends_silent = note.back().last_level <= note.back().level_tolerance;
  const bool is_released =
      release != note.end() && note.back().arc.end - release->arc.begin > release->time_tolerance;
  if (!ends_silent && !is_released) unseen.push_back({envelope.release_stages.front().name});
  return unseen;
}

std::optional<Fault> unseen_stages(const Comparison& comparison, const level::Measured& measured,
                                   const Rules& rules) {
  Unseen fewest;
  Curve fullest;
  for (Curve left = Curve(comparison.curve).subspan(1); !left.empty();) {
    const auto next = std::ranges::find_if(
        left, [&](const Section& section) { return section.note != left.front().note; });
    const Curve note(left.begin(), next);
    left = left.subspan(note.size());
    auto unseen = unseen_in(note, comparison, rules);
    if (unseen.empty()) return {};
    if (!fullest.empty() && unseen.size() >= fewest.size()) continue;
    fewest = std::move(unseen);
    fullest = note;
  }
  const auto release =
      std::ranges::find_if(fullest, [](const Section& each) { return each.arc.is_release; });
  const Section& cut = release == fullest.end() ? fullest.back() : *release;
  return Fault{Seconds(std::max(cut.arc.begin + comparison.placement.offset - measured.begin, 0.0)),
               std::string(cut.arc.name), cause::UnseenStages{std::move(fewest)}};
}

// With a gain of its own, a sliver of an attack fits any click.
std::optional<Fault> note_like_click(const Comparison& comparison,
                                     const level::Measured& measured) {
  const Curve curve = comparison.curve;
  const Section* silence = &curve.front();
  for (const Section& section : curve.subspan(1)) {
    if (!section.arc.is_idle) continue;
    const double begin = std::exchange(silence, &section)->arc.end;
    const double whole = length_of(comparison.notes[section.note].note.envelope->stages).count();
    if (section.arc.begin - begin >= std::min(kLongestClick + section.period, whole / 2)) continue;
    const double time = begin + comparison.placement.offset;
    const double window = measured.series_at(time).window;
    if (band_at(curve, section.arc.begin, {window, window}, kLongestClick).high <=
        section.level_tolerance)
      continue;
    return Fault{Seconds(std::max(time - measured.begin, 0.0)), "idle", cause::NoteLikeClick{}};
  }
  return {};
}

}  // namespace

Notes with_longest_gate(Notes notes, std::size_t index) {
  reference::Note& note = notes[index].note;
  note.duration = index + 1 == notes.size() ? default_gate(*note.envelope).count()
                                            : notes[index + 1].note.start - note.start;
  return notes;
}

Comparison require_every_stage(const level::Measured& measured, const Rules& rules,
                               Comparison passed) {
  constexpr std::size_t kMostTried = 3;
  passed.trial.fault = unseen_stages(passed, measured, rules);
  if (passed.ok()) {
    passed.trial.fault = note_like_click(passed, measured);
    return passed;
  }
  // A release at the very end of a stage that dies away fits as well as none does.
  Notes longest = passed.notes;
  std::ranges::sort(longest, std::greater(),
                    [](const PlayedNote& each) { return each.note.duration; });
  for (const PlayedNote& played : std::span(longest).first(std::min(longest.size(), kMostTried))) {
    const Case held{measured, with_longest_gate(passed.notes, played.id), rules, passed.placement};
    std::optional<Comparison> other = compare_if_near(held);
    if (!other || !other->ok() || unseen_stages(*other, measured, rules)) continue;
    other->trial.fault = note_like_click(*other, measured);
    return *std::move(other);
  }
  return passed;
}

}  // namespace adsr::compare
