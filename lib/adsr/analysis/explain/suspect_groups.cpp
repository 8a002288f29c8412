#include <algorithm>
#include <cmath>

#include "adsr/analysis/explain/wrong_settings.h"
#include "adsr/analysis/gating/gates.h"

namespace adsr::explain {
namespace {

using model::Notes;
using model::PlayedNote;
using model::Section;
using settings::Blame;
using settings::StageSuspects;
using settings::Suspect;

// A given gate that the signal does not keep to, and the loudness of a note after the first.
void add_note_suspects(std::vector<std::vector<Suspects>>& groups, const PlayedNote& played,
                       model::Sections curve, const model::Criteria& criteria,
                       const measure::Outline& outline, double offset) {
  const auto is_own = [&](const Section& each) { return each.note == played.id; };
  const auto first = std::find_if(curve.begin() + 1, curve.end(), is_own);
  const auto release = std::find_if(
      first, curve.end(), [&](const Section& each) { return is_own(each) && each.arc.is_release; });
  if (release == curve.end()) return;
  const auto lateness = [&, id = played.id](const Section& section, bool is_note_on, double due) {
    return
        [=, name = std::string(section.arc.name), tolerance = release->own_tolerance](double time) {
          return Blame{name, cause::MissedGate{name, is_note_on, Seconds(time - due)},
                       std::abs(time - due) > tolerance, false, id};
        };
  };
  const double start = played.note.start;
  const double end = start + played.note.duration;
  const Suspect off{gating::note_off(played, {end}, outline, offset, criteria.rate),
                    lateness(release[-1], false, end)};
  groups[0].push_back({off});
  if (played.id == 0) return;
  std::vector<double> starts{start};
  for (const double turn : outline.turns) starts.push_back(turn - offset);
  const Suspect on{gating::note_on(played.id, starts, criteria.rate),
                   lateness(*first, true, start)};
  groups[0].push_back({on});
  groups[1].push_back({on, off});
  const auto describe = [played, name = std::string(first->arc.name), criteria](double scale) {
    const Cause cause = scale < criteria.level
                            ? Cause(cause::MissingNote{played.id})
                            : cause::WrongLoudness{played.id, scale / played.scale};
    return Blame{.stage = name, .cause = cause, .note = played.id};
  };
  if (played.scale > 0)
    groups[0].push_back({{gating::note_scale(played.id, played.id, played.scale), describe}});
}

// Of the faulty note, each stage once. Of many, those nearest to the fault.
std::vector<StageSuspects> stages_near(model::Sections curve, std::size_t index,
                                       const model::Criteria& criteria) {
  constexpr std::size_t kMostBefore = 5;
  constexpr std::size_t kMostAfter = 4;
  std::vector<StageSuspects> found;
  std::vector<const Stage*> seen;
  const std::size_t note = curve[index].note;
  for (std::size_t i = index - std::min(index, kMostBefore);
       i < std::min(index + kMostAfter + 1, curve.size()); ++i) {
    const Stage* const stage = curve[i].arc.stage;
    if (curve[i].note != note || stage == nullptr || std::ranges::count(seen, stage) > 0) continue;
    seen.push_back(stage);
    found.push_back(settings::stage_suspects(curve[i], criteria));
  }
  return found;
}

}  // namespace

std::vector<std::vector<Suspects>> suspects_for(const Notes& notes, model::Sections curve,
                                                std::size_t index, const model::Criteria& criteria,
                                                const measure::Outline& outline, double offset) {
  std::vector<std::vector<Suspects>> groups(2);
  Suspects times;
  Suspects levels;
  Suspects bends;
  Suspects one_poles;
  Suspects falling_one_poles;  // Behind an attack of any bend, as in most analogue designs.
  for (const StageSuspects& stage : stages_near(curve, index, criteria)) {
    const bool is_first_ramp = bends.size() == times.size();
    groups[0].push_back({stage.time});
    for (Suspects* const joint : {&times, &levels, &bends}) joint->push_back(stage.time);
    if (stage.bend) {
      groups[0].push_back({*stage.bend});
      groups[1].push_back({*stage.bend, stage.time});
      if (!stage.one_pole->is_time) groups[1].push_back({*stage.one_pole});
      for (const Suspect& polynomial : stage.polynomials) groups[1].push_back({polynomial});
      bends.insert(bends.end() - 1, *stage.bend);
      if (is_first_ramp) falling_one_poles.push_back(*stage.bend);
    }
    one_poles.push_back(stage.bend ? *stage.one_pole : stage.time);
    falling_one_poles.push_back(is_first_ramp ? stage.time : one_poles.back());
    if (!stage.level) continue;
    groups[0].push_back({*stage.level});
    for (Suspects* const joint : {&levels, &bends, &one_poles, &falling_one_poles}) {
      joint->push_back(*stage.level);
    }
  }
  const std::size_t note = curve[index].note;
  for (std::size_t i = note; !criteria.has_found_gates && i < std::min(note + 2, notes.size());
       ++i) {
    add_note_suspects(groups, notes[i], curve, criteria, outline, offset);
  }
  if (!times.empty())
    groups.insert(groups.end(), {{times}, {levels}, {one_poles}, {bends, falling_one_poles}});
  if (notes[note].dialect_settings) {
    const Suspects knobs = settings::knob_suspects(notes[note], criteria);
    groups.insert(groups.begin() + 1, {knobs});
    groups.emplace(groups.begin());
    for (const Suspect& knob : knobs) groups.front().push_back({knob});
  }
  return groups;
}

}  // namespace adsr::explain
