#include "adsr/analysis/settings/suspect.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "adsr/envelope/constants.h"
#include "adsr/envelope/dialect_rules.h"
#include "adsr/envelope/lengths.h"

namespace adsr::settings {
namespace {

using dialect::Knob;
using model::Notes;
using model::PlayedNote;
using model::Section;

constexpr double kFineStep = 1e-5;  // Of a level or a bend, or as a share of a time.

using Apply = std::function<void(Notes&, double)>;

// With guesses about its own value. Times are in seconds.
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

class StageSettings {
 public:
  StageSettings(const Section& section, const model::Criteria& criteria)
      : stage_(*section.arc.stage),
        length_(length_in(section)),
        curve_(curve_in(section)),
        is_release_(section.arc.is_release),
        index_(section.arc.stage_index),
        is_sustained_(!is_release_ && index_ + 1 == section.arc.envelope->stages.size() &&
                      !section.arc.envelope->loop),
        is_whole_(section.length() > 0.999 * length_.count()),
        height_(std::abs(section.last_level - section.first_level)),
        time_tolerance_(criteria.time_tolerance(length_.count(), section.period)),
        criteria_(criteria) {}

  [[nodiscard]] bool has_shape() const { return stage_.kind == StageKind::ramp && height_ > 0; }
  [[nodiscard]] bool is_exponential() const { return stage_.curve.exponential; }

  [[nodiscard]] Suspect time() const {
    return {time_unknown([](Stage&, Seconds) {}), [*this](double time) { return time_blame(time); },
            true};
  }

  // Gives the stage another curve, with a time of its own.
  [[nodiscard]] Suspect time_as(Curve curve) const {
    return {time_unknown([curve](Stage& stage, Seconds time) { reshape(stage, curve, time); }),
            [*this, curve](double time) {
              return Blame{stage_.name, cause::WrongCurve{stage_.name, curve, curve_,
                                                          Seconds(std::max(time, 0.0))}};
            }};
  }

  [[nodiscard]] Suspect bend() const {
    const double own = is_exponential()    ? -kTimeConstants
                       : curve_.degree > 1 ? -curve_.degree
                                           : curve_.bend;
    const auto edit = [length = length_](Stage& stage, double bend) {
      reshape(stage, {std::clamp(bend, -kMostBend, kMostBend)}, length);
    };
    return {{{own, 0, -2, 2, -5, 5, -12}, kFineStep, in_each_note(edit)},
            [*this, own](double bend) {
              const Curve found{std::clamp(bend, -kMostBend, kMostBend)};
              // A small change of bend moves the middle of a stage by an eighth of it.
              return Blame{stage_.name, cause::WrongCurve{stage_.name, found, curve_},
                           std::abs(bend - own) / 8 * height_ > criteria_.level};
            }};
  }

  [[nodiscard]] Suspect level() const {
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
              return Blame{
                  name, cause::WrongTarget{name, std::clamp(target, 0.0, 1.0), own, is_sustained_},
                  std::abs(target - own) > criteria_.level};
            }};
  }

 private:
  // Other settings of a dialect may add stages before its hold, or take some away.
  [[nodiscard]] std::vector<Stage>::iterator place_in(std::vector<Stage>& stages) const {
    const bool is_there = index_ < stages.size() && stages[index_].name == stage_.name;
    if (is_there) return stages.begin() + static_cast<std::ptrdiff_t>(index_);
    return stage_.kind == StageKind::ramp ? stages.end()
                                          : std::ranges::find(stages, stage_.kind, &Stage::kind);
  }

  [[nodiscard]] Apply in_each_note(std::function<void(Stage&, double)> edit) const {
    return [*this, edit = std::move(edit)](Notes& notes, double value) {
      for (PlayedNote& played : notes) {
        edit_envelope(played, [&](Envelope& envelope) {
          std::vector<Stage>& stages = is_release_ ? envelope.release_stages : envelope.stages;
          const auto stage = place_in(stages);
          if (stage == stages.end()) return;
          Stage before = *stage;
          // A loop of next to no time would take for ever to trace.
          const Seconds shortest = envelope.loop ? loop_length(envelope) / 10 : Seconds(0);
          edit(*stage, value);
          if (envelope.loop && loop_length(envelope) < shortest) *stage = std::move(before);
        });
        if (!played.dialect_settings || stage_.kind == StageKind::ramp) continue;
        // A knob that is turned later makes all stages anew from these.
        const auto settings = std::make_shared<Adsr>(*played.dialect_settings);
        (stage_.kind == StageKind::hold ? settings->hold : settings->delay) =
            Seconds(std::max(value, 0.0));
        played.dialect_settings = settings;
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

  [[nodiscard]] Blame time_blame(double time) const {
    const Seconds found(std::max(time, 0.0));
    return {stage_.name, cause::WrongTime{stage_.name, found, length_, is_whole_},
            std::abs((found - length_).count()) > time_tolerance_, is_whole_ && !is_exponential()};
  }

  Stage stage_;
  Seconds length_;
  Curve curve_;
  bool is_release_;
  std::size_t index_;

  bool is_sustained_;
  bool is_whole_;  // No gate event cuts it.
  double height_;
  double time_tolerance_;
  model::Criteria criteria_;
};

// A dialect's stages are made anew from its settings, and so the note keeps those in step.
void edit_dialect(PlayedNote& played, const Adsr& settings) {
  played.dialect_settings = std::make_shared<const Adsr>(settings);
  edit_envelope(played, [&settings](Envelope& envelope) {
    Envelope turned = make_envelope(settings);
    envelope.stages = std::move(turned.stages);
    envelope.release_stages = std::move(turned.release_stages);
  });
}

}  // namespace

bool has_own_level(const Envelope& envelope, bool is_release, std::size_t index) {
  const std::vector<Stage>& list = is_release ? envelope.release_stages : envelope.stages;
  const auto target_of = [](const Stage& stage) {
    return stage.kind == StageKind::ramp ? stage.target : -1;
  };
  const auto top = std::ranges::max_element(envelope.stages, {}, target_of);
  const bool is_fixed = is_release ? index + 1 == list.size() : &list[index] == &*top;
  return list[index].kind == StageKind::ramp && !is_fixed;
}

StageSuspects stage_suspects(const Section& section, const model::Criteria& criteria) {
  const StageSettings stage(section, criteria);
  StageSuspects suspects{stage.time()};
  const reference::Arc& arc = section.arc;
  if (has_own_level(*arc.envelope, arc.is_release, arc.stage_index)) suspects.level = stage.level();
  if (!stage.has_shape()) return suspects;
  suspects.bend = stage.bend();
  suspects.one_pole = stage.is_exponential() ? stage.time() : stage.time_as({.exponential = true});
  for (int degree = 2; degree <= kMostDegree; ++degree) {
    if (degree != arc.stage->curve.degree)
      suspects.polynomials.push_back(stage.time_as({.degree = degree}));
  }
  return suspects;
}

std::vector<Suspect> knob_suspects(const PlayedNote& played, const model::Criteria& criteria) {
  const Adsr& settings = *played.dialect_settings;
  std::vector<Suspect> suspects;
  for (const Knob& knob : dialect::kKnobs) {
    const double own = dialect::knobs_of(settings).*knob.value;
    const double tolerance =
        knob.is_time() ? criteria.time_tolerance(own, played.period) : criteria.level;
    const auto apply = [knob, own, like = settings.like](Notes& notes, double value) {
      for (PlayedNote& each : notes) {
        if (!each.dialect_settings || each.dialect_settings->like != like) continue;
        dialect::Knobs knobs = dialect::knobs_of(*each.dialect_settings);
        knobs.*knob.value = bounded(knob, knobs.*knob.value + value - own);
        edit_dialect(each, with_knobs(*each.dialect_settings, knobs));
      }
    };
    const auto blame = [=, name = std::string(knob.name)](double value) {
      const double found = bounded(knob, value);
      return Blame{name, cause::WrongKnob{name, found, own, knob.is_time()},
                   std::abs(found - own) > tolerance};
    };
    suspects.push_back(
        {knob.is_time() ? unknown_time(own, tolerance, apply) : unknown_level(own, apply), blame,
         knob.is_time()});
  }
  return suspects;
}

}  // namespace adsr::settings
