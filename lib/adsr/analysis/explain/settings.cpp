#include "adsr/analysis/explain/settings.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/compare/judge.h"
#include "adsr/analysis/explain/dialect_settings.h"
#include "adsr/analysis/explain/known_bugs.h"
#include "adsr/analysis/gating/gate_unknowns.h"
#include "adsr/envelope/constants.h"
#include "adsr/envelope/lengths.h"

namespace adsr::explain {
namespace {

using model::Notes;
using model::PlayedNote;
using model::Section;

constexpr double kFineStep = 1e-5;  // Of a level or a bend, or as a share of a time.

// Of the whole stage, if no gate event cuts it.
Seconds length_in(const Section& section) {
  const reference::Arc& arc = section.arc;
  if (!is_timed_by_rate(*arc.stage)) return arc.stage->time;
  return Seconds(arc.factor.value_or(arc.law).span);
}

// As a bend, which a stage with an aim is too.
Curve curve_in(const Section& section) {
  const reference::Arc& arc = section.arc;
  return arc.stage->aim ? Curve{arc.factor.value_or(arc.law).bend} : arc.stage->curve;
}

// Gives a stage a curve and a time of its own.
void reshape(Stage& stage, const Curve& curve, Seconds length) {
  if (is_timed_by_rate(stage)) stage.time = length;
  stage = {std::move(stage.name), stage.target, stage.time, curve};
}

// The settings of one stage of the faulty note. They change that stage in every note.
class StageSettings {
 public:
  StageSettings(const Section& section, const PlayedNote& played, const model::Criteria& criteria)
      : stage_(*section.arc.stage),
        length_(length_in(section)),
        curve_(curve_in(section)),
        is_release_(section.arc.is_release),
        index_(section.arc.stage_index),
        is_last_(index_ + 1 == list_of(*played.note.envelope).size()),
        is_sustained_(!is_release_ && is_last_ && !played.note.envelope->loop),
        is_whole_(section.length() > 0.999 * length_.count()),
        height_(std::abs(section.last_level - section.first_level)),
        time_tolerance_(criteria.time_tolerance(length_.count(), played.period)),
        criteria_(criteria) {}

  [[nodiscard]] bool has_shape() const { return stage_.kind == StageKind::ramp && height_ > 0; }
  [[nodiscard]] bool is_exponential() const { return stage_.curve.exponential; }

  // The gain takes the place of the highest target, and the last release ends at 0.
  [[nodiscard]] bool has_level() const {
    return stage_.kind == StageKind::ramp && (is_sustained_ || (stage_.target < 1 && !is_last_));
  }

  [[nodiscard]] Setting time() const {
    return {time_unknown([](Stage&, Seconds) {}),
            [*this](double time) { return time_finding(time); }, true};
  }

  // Makes the stage exponential, with a time of its own.
  [[nodiscard]] Setting one_pole() const {
    if (is_exponential()) return time();
    return {time_unknown(
                [](Stage& stage, Seconds time) { reshape(stage, {.exponential = true}, time); }),
            [*this](double time) {
              return Finding{
                  stage_.name,
                  cause::WrongCurve{
                      stage_.name, {.exponential = true}, curve_, Seconds(std::max(time, 0.0))}};
            }};
  }

  [[nodiscard]] Setting bend() const {
    const double own = is_exponential() ? -kTimeConstants : curve_.bend;
    const auto edit = [length = length_](Stage& stage, double bend) {
      reshape(stage, {std::clamp(bend, -kMostBend, kMostBend)}, length);
    };
    return {{{own, 0, -2, 2, -5, 5, -12}, kFineStep, in_each_note(edit)},
            [*this, own](double bend) {
              const Curve found{std::clamp(bend, -kMostBend, kMostBend)};
              // A small change of bend moves the middle of a stage by an eighth of it.
              return Finding{stage_.name, cause::WrongCurve{stage_.name, found, curve_},
                             std::abs(bend - own) / 8 * height_ > criteria_.level};
            }};
  }

  [[nodiscard]] Setting level() const {
    const double own = stage_.target;
    const auto edit = [own](Stage& stage, double target) {
      const double before = stage.target;
      stage.target = std::clamp(before + target - own, 0.0, 1.0);
      // An aim keeps its distance, but that of a fall in decibels stays at 0.
      if (stage.aim == 0) stage.target = std::max(stage.target, kSameLevel);
      if (stage.aim && stage.aim != 0) *stage.aim += stage.target - before;
    };
    return {unknown_level(own, in_each_note(edit)), [*this, own](double target) {
              const std::string name = is_sustained_ ? std::string(kSustainName) : stage_.name;
              return Finding{
                  name, cause::WrongTarget{name, std::clamp(target, 0.0, 1.0), own, is_sustained_},
                  std::abs(target - own) > criteria_.level};
            }};
  }

 private:
  template <class MaybeConstEnvelope>
  [[nodiscard]] auto list_of(MaybeConstEnvelope& envelope) const -> decltype((envelope.stages)) {
    return is_release_ ? envelope.release_stages : envelope.stages;
  }

  [[nodiscard]] std::function<void(Notes&, double)> in_each_note(
      std::function<void(Stage&, double)> edit) const {
    return [*this, edit = std::move(edit)](Notes& notes, double value) {
      for (PlayedNote& played : notes) {
        edit_envelope(played, [&](Envelope& envelope) {
          std::vector<Stage>& stages = list_of(envelope);
          if (index_ >= stages.size() || stages[index_].name != stage_.name) return;
          const Stage before = stages[index_];
          // A loop of next to no time would take for ever to trace.
          const Seconds shortest = envelope.loop ? loop_length(envelope) / 10 : Seconds(0);
          edit(stages[index_], value);
          if (envelope.loop && loop_length(envelope) < shortest) stages[index_] = before;
        });
      }
    };
  }

  [[nodiscard]] gating::Unknown time_unknown(std::function<void(Stage&, Seconds)> also) const {
    const double own = length_.count();
    const auto edit = [own, also = std::move(also)](Stage& stage, double time) {
      time = std::clamp(time, 0.0, kLongestUnclamped.count());
      if (own > 0) {
        stage.time *= time / own;
        if (stage.tau) *stage.tau *= time / own;
        if (stage.slope) stage.slope = time > 0 ? *stage.slope * own / time : kMostSlope;
      } else if (!is_timed_by_rate(stage)) {
        stage.time = Seconds(time);
      }
      also(stage, Seconds(time));
    };
    return unknown_time(own, time_tolerance_, in_each_note(edit));
  }

  [[nodiscard]] Finding time_finding(double time) const {
    const Seconds found(std::max(time, 0.0));
    return {stage_.name, cause::WrongTime{stage_.name, found, length_, is_whole_},
            std::abs((found - length_).count()) > time_tolerance_, is_whole_ && !is_exponential()};
  }

  Stage stage_;
  Seconds length_;
  Curve curve_;
  bool is_release_;
  std::size_t index_;
  bool is_last_;
  bool is_sustained_;
  bool is_whole_;  // No gate event cuts it.
  double height_;
  double time_tolerance_;
  model::Criteria criteria_;
};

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
          return Finding{name, cause::MissedGate{name, is_note_on, Seconds(time - due)},
                         std::abs(time - due) > tolerance, false, id};
        };
  };
  const double start = played.note.start;
  const double end = start + played.note.duration;
  const Setting off{gating::note_off(played, {end}, outline, offset, criteria.rate),
                    lateness(release[-1], false, end)};
  groups[0].push_back({off});
  if (played.id == 0) return;
  std::vector<double> starts{start};
  for (const double turn : outline.turns) starts.push_back(turn - offset);
  const Setting on{gating::note_on(played.id, starts, criteria.rate),
                   lateness(*first, true, start)};
  groups[0].push_back({on});
  groups[1].push_back({on, off});
  const auto describe = [played, name = std::string(first->arc.name), criteria](double scale) {
    const Cause cause = scale < criteria.level
                            ? Cause(cause::MissingNote{played.id})
                            : cause::WrongLoudness{played.id, scale / played.scale};
    return Finding{.stage = name, .cause = cause, .note = played.id};
  };
  if (played.scale > 0)
    groups[0].push_back({{gating::note_scale(played.id, played.id, played.scale), describe}});
}

// Of the faulty note, each stage once. Of many, those nearest to the fault.
std::vector<StageSettings> stages_near(const Notes& notes, model::Sections curve, std::size_t index,
                                       const model::Criteria& criteria) {
  constexpr std::size_t kMostBefore = 5;
  constexpr std::size_t kMostAfter = 4;
  std::vector<StageSettings> found;
  std::vector<const Stage*> seen;
  const std::size_t note = curve[index].note;
  for (std::size_t i = index - std::min(index, kMostBefore);
       i < std::min(index + kMostAfter + 1, curve.size()); ++i) {
    const Stage* const stage = curve[i].arc.stage;
    if (curve[i].note != note || stage == nullptr || std::ranges::count(seen, stage) > 0) continue;
    seen.push_back(stage);
    found.emplace_back(curve[i], notes[note], criteria);
  }
  return found;
}

}  // namespace

gating::Unknown unknown_time(double own, double tolerance, Apply apply) {
  const double base = std::max(own, tolerance);
  std::vector<double> guesses{own, 0};
  for (const double factor : {1.4, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0}) {
    guesses.insert(guesses.end(), {base * factor, base / factor});
  }
  return {std::move(guesses), kFineStep * base, std::move(apply)};
}

gating::Unknown unknown_level(double own, Apply apply) {
  return {{own, 0.1, 0.5, 0.9}, own < 0.5 ? kFineStep : -kFineStep, std::move(apply)};
}

std::vector<std::vector<Suspects>> suspects_for(const Notes& notes, model::Sections curve,
                                                std::size_t index, const model::Criteria& criteria,
                                                const measure::Outline& outline, double offset) {
  std::vector<std::vector<Suspects>> groups(2);
  Suspects times;
  Suspects levels;
  Suspects bends;
  Suspects one_poles;
  Suspects falling_one_poles;  // Behind an attack of any bend, as in most analogue designs.
  for (const StageSettings& stage : stages_near(notes, curve, index, criteria)) {
    const bool is_first_ramp = bends.size() == times.size();
    groups[0].push_back({stage.time()});
    for (Suspects* const joint : {&times, &levels, &bends}) joint->push_back(stage.time());
    if (stage.has_shape()) {
      groups[0].push_back({stage.bend()});
      groups[1].push_back({stage.bend(), stage.time()});
      if (!stage.is_exponential()) groups[1].push_back({stage.one_pole()});
      bends.insert(bends.end() - 1, stage.bend());
      if (is_first_ramp) falling_one_poles.push_back(stage.bend());
    }
    one_poles.push_back(stage.has_shape() ? stage.one_pole() : stage.time());
    falling_one_poles.push_back(is_first_ramp ? stage.time() : one_poles.back());
    if (!stage.has_level()) continue;
    groups[0].push_back({stage.level()});
    for (Suspects* const joint : {&levels, &bends, &one_poles, &falling_one_poles}) {
      joint->push_back(stage.level());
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
    const Suspects knobs = dialect_suspects(notes[note], criteria);
    groups.insert(groups.begin() + 1, {knobs});
    groups.emplace(groups.begin());
    for (const Setting& knob : knobs) groups.front().push_back({knob});
  }
  return groups;
}

}  // namespace adsr::explain
