#include "adsr/analysis/explain/known_bugs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <memory>
#include <utility>

#include "adsr/analysis/gating/gates.h"
#include "adsr/envelope/constants.h"
#include "adsr/envelope/lengths.h"

namespace adsr::explain {
namespace {

using model::Notes;
using model::PlayedNote;
using model::Section;

gating::Change in_each_envelope(std::function<void(Envelope&)> edit) {
  return [edit = std::move(edit)](Notes& notes) {
    for (PlayedNote& played : notes) edit_envelope(played, edit);
  };
}

void release_from_sustain(Envelope& envelope) {
  envelope.release_stages.insert(envelope.release_stages.begin(),
                                 {.name = "jump", .target = sustain_of(envelope)});
}

// The release takes its time from `full_level`, or from the sustain level, and less from any lower.
gating::Change keeping_slope(const model::Criteria& criteria, bool is_from_sustain) {
  return [criteria, is_from_sustain](Notes& notes) {
    for (std::size_t i = 0; i < notes.size(); ++i) {
      const std::size_t before = std::min(i, gating::kNotesBefore);
      double level = 0;
      bool is_found = false;
      trace_sections(std::span(notes).subspan(i - before, before + 1), criteria,
                     [&](const model::Section& section) {
                       if (section.note != before || !section.arc.is_release) return;
                       if (!std::exchange(is_found, true))
                         level = section.arc.raw_at(section.arc.begin);
                     });
      edit_envelope(notes[i], [&](Envelope& envelope) {
        const double full = is_from_sustain ? sustain_of(envelope) : 1;
        if (full > 0) envelope.release_stages.front().time *= level / full;
      });
    }
  };
}

// A stage that starts fast may be a one-pole that heads past its target, and stops there.
bool is_cut_one_pole(const Stage& stage) {
  const Curve& curve = stage.curve;
  return curve.bend < 0 && !curve.exponential && curve.degree == 1 && stage.time > Seconds(0);
}

// Makes it that one-pole, which takes another time from another level than `usual_from`.
void keep_rate(Stage& stage, double usual_from) {
  if (!is_cut_one_pole(stage) || std::abs(stage.target - usual_from) < kFloor) return;
  const double bend = stage.curve.bend;
  stage = {.name = stage.name,
           .target = stage.target,
           .tau = stage.time / -bend,
           .aim = usual_from - (stage.target - usual_from) / std::expm1(bend)};
}

void keep_rate_of_attack(Envelope& envelope) {
  const auto attack = std::ranges::find(envelope.stages, StageKind::ramp, &Stage::kind);
  if (attack != envelope.stages.end()) keep_rate(*attack, 0);
  envelope.retrigger = Retrigger::level;
}

void keep_rate_of_release(Envelope& envelope) {
  keep_rate(envelope.release_stages.front(), sustain_of(envelope));
}

bool has_retrigger(model::Sections curve) {
  return std::ranges::adjacent_find(curve, [](const Section& before, const Section& section) {
           return section.note != before.note && !before.arc.is_idle;
         }) != curve.end();
}

template <class Mode>
void add_other_modes(std::vector<KnownBug>& bugs, const compare::Case& given, Mode Envelope::*key,
                     std::initializer_list<Mode> modes) {
  for (const Mode mode : modes) {
    if (mode == (*given.notes.front().note.envelope).*key) continue;
    bugs.push_back({habit_of(mode),
                    in_each_envelope([key, mode](Envelope& envelope) { envelope.*key = mode; })});
  }
}

}  // namespace

gating::Change never_releasing(const compare::Case& given) {
  // The offset of a failed signal may be far out, but the signal has ended a second before this.
  const double until =
      given.measured.end - given.measured.begin + given.notes.front().note.start + 1;
  return [until](Notes& notes) {
    for (std::size_t i = 0; i < notes.size(); ++i) {
      reference::Note& note = notes[i].note;
      const double end = i + 1 < notes.size() ? notes[i + 1].note.start : until;
      note.duration = std::max(note.duration, end - note.start);
    }
  };
}

std::vector<KnownBug> early_release_bugs(const compare::Case& given) {
  std::vector<KnownBug> bugs{
      {Habit::release_from_sustain, in_each_envelope(release_from_sustain)},
      {Habit::release_slope_from_sustain, keeping_slope(given.criteria, true)},
      {Habit::release_slope_from_full, keeping_slope(given.criteria, false), true}};
  add_other_modes(bugs, given, &Envelope::early_release,
                  {EarlyRelease::interrupt, EarlyRelease::finish, EarlyRelease::multiply});
  if (is_cut_one_pole(given.notes.front().note.envelope->release_stages.front()))
    bugs.push_back({Habit::release_keeps_rate, in_each_envelope(keep_rate_of_release)});
  return bugs;
}

std::vector<KnownBug> retrigger_bugs(const compare::Case& given) {
  std::vector<KnownBug> bugs;
  add_other_modes(bugs, given, &Envelope::retrigger,
                  {Retrigger::zero, Retrigger::level, Retrigger::slope, Retrigger::legato});
  if (std::ranges::any_of(given.notes.front().note.envelope->stages, is_cut_one_pole))
    bugs.push_back({Habit::retrigger_keeps_rate, in_each_envelope(keep_rate_of_attack)});
  return bugs;
}

bool has_early_release(model::Sections curve) {
  return std::ranges::adjacent_find(curve, [](const Section& before, const Section& section) {
           return section.arc.is_release && !before.arc.is_release && before.arc.stage != nullptr;
         }) != curve.end();
}

std::vector<KnownBug> known_bugs(const compare::Case& given, const compare::Comparison& failed) {
  std::vector<KnownBug> bugs;
  // Gates that were found without knowing of the bug may have missed where it shows.
  const bool is_open = given.criteria.has_found_gates;
  if (is_open || has_early_release(failed.curve))
    std::ranges::move(early_release_bugs(given), std::back_inserter(bugs));
  if (is_open ? given.notes.size() > 1 : has_retrigger(failed.curve))
    std::ranges::move(retrigger_bugs(given), std::back_inserter(bugs));
  return bugs;
}

}  // namespace adsr::explain
