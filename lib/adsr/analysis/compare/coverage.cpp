#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/envelope/lengths.h"

namespace adsr::compare {
namespace {

using Unseen = std::vector<cause::UnseenStages::Part>;

// Whether the stages from `first` on would all keep the level of a flat section.
bool stays_level(std::span<const Stage> stages, const model::Section& section) {
  return section.arc.is_flat() && std::ranges::all_of(stages, [&](const Stage& stage) {
           return stage.kind != StageKind::ramp || stage.target == section.arc.law.to;
         });
}

// Whether the signal must have dwelt there: for longer than the tolerances could make up, or
// between two corners.
bool has_lasted(const model::Section& section, const Trial& trial,
                const model::Criteria& criteria) {
  return section.length() > section.time_tolerance ||
         std::ranges::any_of(trial.stages, [&](const StageFinding& stage) {
           return stage.begin.count() == section.arc.begin && stage.name == section.arc.name &&
                  stage.measured > Seconds(criteria.time_tolerance(0, section.period));
         });
}

// `note` has the sections of one note, with the idle one after it if there is one.
Unseen unseen_in(model::Sections note, const Comparison& comparison,
                 const model::Criteria& criteria) {
  const Envelope& envelope = *comparison.notes[note.front().note].note.envelope;
  const auto release = std::ranges::find_if(
      note, [](const model::Section& each) { return each.arc.is_release || each.arc.is_idle; });
  const auto held = static_cast<std::size_t>(release - note.begin());
  const std::span<const Stage> stages = envelope.stages;
  Unseen unseen;
  const bool has_settled =
      held > 0 && has_lasted(note[held - 1], comparison.trial, criteria) &&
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

std::optional<Fault> unseen_stages(const Comparison& comparison, const measure::Measured& measured,
                                   const model::Criteria& criteria) {
  Unseen fewest;
  model::Sections fullest;
  for (model::Sections left = model::Sections(comparison.curve).subspan(1); !left.empty();) {
    const auto next = std::ranges::find_if(
        left, [&](const model::Section& section) { return section.note != left.front().note; });
    const model::Sections note(left.begin(), next);
    left = left.subspan(note.size());
    auto unseen = unseen_in(note, comparison, criteria);
    if (unseen.empty()) return {};
    if (!fullest.empty() && unseen.size() >= fewest.size()) continue;
    fewest = std::move(unseen);
    fullest = note;
  }
  const auto release =
      std::ranges::find_if(fullest, [](const model::Section& each) { return each.arc.is_release; });
  const model::Section& cut = release == fullest.end() ? fullest.back() : *release;
  return Fault{Seconds(std::max(cut.arc.begin + comparison.placement.offset - measured.begin, 0.0)),
               std::string(cut.arc.name), cause::UnseenStages{std::move(fewest)}};
}

// With a gain of its own, a sliver of an attack fits any click.
std::optional<Fault> note_like_click(const Comparison& comparison,
                                     const measure::Measured& measured) {
  const model::Sections curve = comparison.curve;
  const model::Section* silence = &curve.front();
  for (const model::Section& section : curve.subspan(1)) {
    if (!section.arc.is_idle) continue;
    const double begin = std::exchange(silence, &section)->arc.end;
    const double whole = length_of(comparison.notes[section.note].note.envelope->stages).count();
    if (section.arc.begin - begin >= std::min(kLongestClick + section.period, whole / 2)) continue;
    const double time = begin + comparison.placement.offset;
    const double window = measured.trace_at(time).window;
    if (band_at(curve, section.arc.begin, {window, window}, kLongestClick).high <=
        section.level_tolerance)
      continue;
    return Fault{Seconds(std::max(time - measured.begin, 0.0)), "idle", cause::NoteLikeClick{}};
  }
  return {};
}

}  // namespace

model::Notes with_longest_gate(model::Notes notes, std::size_t index) {
  reference::Note& note = notes[index].note;
  note.duration = index + 1 == notes.size() ? default_gate(*note.envelope).count()
                                            : notes[index + 1].note.start - note.start;
  return notes;
}

Comparison require_every_stage(const measure::Measured& measured, const model::Criteria& criteria,
                               Comparison passed) {
  constexpr std::size_t kMostTried = 3;
  passed.trial.fault = unseen_stages(passed, measured, criteria);
  if (passed.ok()) {
    passed.trial.fault = note_like_click(passed, measured);
    return passed;
  }
  // A release at the very end of a stage that dies away fits as well as none does.
  model::Notes longest = passed.notes;
  std::ranges::sort(longest, std::greater(),
                    [](const model::PlayedNote& each) { return each.note.duration; });
  for (const model::PlayedNote& played :
       std::span(longest).first(std::min(longest.size(), kMostTried))) {
    const Case held{measured, with_longest_gate(passed.notes, played.id), criteria,
                    passed.placement};
    std::optional<Comparison> other = compare_if_near(held);
    if (!other || !other->ok() || unseen_stages(*other, measured, criteria)) continue;
    other->trial.fault = note_like_click(*other, measured);
    return *std::move(other);
  }
  return passed;
}

}  // namespace adsr::compare
