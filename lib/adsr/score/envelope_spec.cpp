#include "adsr/score/envelope_spec.h"

#include <fmt/format.h>

#include <array>
#include <string_view>
#include <utility>

#include "adsr/envelope/constants.h"
#include "adsr/envelope/stage_list.h"
#include "adsr/envelope/validate.h"

namespace adsr {
namespace {

using Source = Parameter::Source;

Curve resolve(const CurveSpec& curve, const RangePosition& position) {
  return {curve.bend.at(position), curve.exponential, curve.degree};
}

std::vector<Stage> resolve(const std::vector<StageSpec>& specs, const RangePosition& position) {
  std::vector<Stage> stages;
  stages.reserve(specs.size());
  for (const StageSpec& spec : specs) {
    Stage stage{spec.name, spec.target.at(position), {}, resolve(spec.curve, position)};
    if (spec.slope) stage.slope = spec.slope->at(position);
    if (spec.aim) stage.aim = spec.aim->at(position);
    if (spec.tau) stage.tau = Seconds(spec.tau->at(position));
    if (stage.tau && !stage.aim) {
      stage.curve.exponential = true;
      stage.time = kTimeConstants * *stage.tau;
    }
    if (spec.time) stage.time = Seconds(spec.time->at(position));
    // A time of 0 that is written out is a jump, which a Stage with a tau would not be.
    if (stage.time == Seconds(0) && !stage.aim) stage.tau.reset();
    stages.push_back(std::move(stage));
  }
  return stages;
}

// Those that lie outside its lists of stages.
template <class MaybeConstSpec, class Visit>
void for_own_numbers(MaybeConstSpec& spec, const Visit& visit) {
  for (auto* const number : {&spec.delay, &spec.attack, &spec.hold, &spec.decay, &spec.sustain,
                             &spec.release, &spec.peak, &spec.power}) {
    if (*number) visit(**number);
  }
  for (auto* const curve : {&spec.attack_curve, &spec.decay_curve, &spec.release_curve}) {
    if (*curve) visit((*curve)->bend);
  }
}

template <class MaybeConstStage, class Visit>
void for_stage_numbers(MaybeConstStage& stage, const Visit& visit) {
  visit(stage.target);
  visit(stage.curve.bend);
  for (auto* const number : {&stage.time, &stage.tau, &stage.slope, &stage.aim}) {
    if (*number) visit(**number);
  }
}

auto clamped_times(const EnvelopeSpec& spec) {
  using NamedTime = std::pair<std::string_view, std::optional<Parameter>>;
  return std::array<NamedTime, 3>{
      {{"attack", spec.attack}, {"decay", spec.decay}, {"release", spec.release}}};
}

// Targets that pass each other within their ranges leave a stage that is timed by its rate no
// length.
void validate_ranged_loop(const EnvelopeSpec& spec) {
  const auto looped = std::span(*spec.stages).subspan(*spec.loop);
  const Parameter* before = &looped.back().target;
  for (const StageSpec& stage : looped) {
    const bool is_timed = !stage.slope && !(stage.aim && stage.tau);
    const bool may_vanish =
        is_timed ? stage.time && stage.time->highest() == 0 : may_meet(stage.target, *before);
    if (!may_vanish) return;
    before = &stage.target;
  }
  throw InputError(
      "the targets of the loop meet within their ranges, where a pass would take no time");
}

void add_jump_warnings(Warnings& warnings, std::span<const Stage> stages, double level) {
  const StageList list(stages);
  const StageList::Pass pass = list.begin(Seconds(0), level);
  for (std::size_t i = 0; i < stages.size() && warnings.empty(); ++i) {
    const Stage& stage = stages[i];
    const double from = list.segment(i, pass).from;
    if (!stage.aim || !stage.tau || (stage.target - from) * (*stage.aim - stage.target) >= 0)
      continue;
    warnings.push_back(
        fmt::format("{} jumps, since from {:.4g} its aim {} does not lie past its target {}",
                    stage.name, from, *stage.aim, stage.target));
  }
}

}  // namespace

std::optional<std::string_view> name_of(const Curve& curve) {
  if (curve.exponential) return kCurveNames.back();
  if (curve.degree == 1 && curve.bend != 0) return {};
  return kCurveNames[static_cast<std::size_t>(curve.degree - 1)];
}

std::optional<std::string_view> name_of(const CurveSpec& curve) {
  if (curve.bend.first != curve.bend.last) return {};
  return name_of(Curve{curve.bend.first, curve.exponential, curve.degree});
}

EnvelopeSpec overlay(EnvelopeSpec base, const EnvelopeSpec& changes) {
  if (changes.stages) {
    base.delay = base.attack = base.hold = base.decay = base.sustain = std::nullopt;
    base.attack_curve = base.decay_curve = std::nullopt;
    base.like.reset();
  } else if (changes.has_adsr_keys()) {
    base.stages = base.release_stages = nullptr;
    base.loop.reset();
  }
  if (changes.like) base.attack_curve = base.decay_curve = base.release_curve = std::nullopt;
  if (changes.drops_like) base.like.reset();
  if (changes.drops_loop) base.loop.reset();
  if (changes.release_stages) {
    base.release.reset();
    base.release_curve.reset();
  } else if (changes.release || changes.release_curve) {
    base.release_stages = nullptr;
  }
  const auto take = [&](auto... keys) {
    ((changes.*keys ? void(base.*keys = changes.*keys) : void()), ...);
  };
  using Spec = EnvelopeSpec;
  take(&Spec::delay, &Spec::attack, &Spec::hold, &Spec::decay, &Spec::sustain, &Spec::attack_curve,
       &Spec::decay_curve, &Spec::stages, &Spec::loop, &Spec::release, &Spec::release_curve,
       &Spec::release_stages, &Spec::peak, &Spec::power, &Spec::clamp, &Spec::retrigger,
       &Spec::early_release, &Spec::like);
  return base;
}

Adsr settings_of(const EnvelopeSpec& spec, const RangePosition& position) {
  const auto set = [&position]<class Value>(Value& value, const std::optional<Parameter>& number) {
    if (number) value = Value(number->at(position));
  };
  Adsr settings;
  set(settings.delay, spec.delay);
  set(settings.attack, spec.attack);
  set(settings.hold, spec.hold);
  set(settings.decay, spec.decay);
  set(settings.sustain, spec.sustain);
  set(settings.release, spec.release);
  settings.attack_curve = resolve(spec.attack_curve.value_or(CurveSpec{}), position);
  settings.decay_curve = resolve(spec.decay_curve.value_or(CurveSpec{}), position);
  settings.release_curve = resolve(spec.release_curve.value_or(CurveSpec{}), position);
  settings.clamp = spec.clamp.value_or(settings.clamp);
  settings.like = spec.like;
  return settings;
}

Envelope resolve(const EnvelopeSpec& spec, const RangePosition& position) {
  Envelope envelope = make_envelope(settings_of(spec, position));
  if (spec.stages) {
    envelope.stages = resolve(*spec.stages, position);
    envelope.made_from.reset();
  }
  if (spec.release_stages) envelope.release_stages = resolve(*spec.release_stages, position);
  envelope.loop = spec.loop;
  if (spec.peak) envelope.peak = spec.peak->at(position);
  if (spec.power) envelope.power = spec.power->at(position);
  envelope.retrigger = spec.retrigger.value_or(envelope.retrigger);
  envelope.early_release = spec.early_release.value_or(envelope.early_release);
  return envelope;
}

EnvelopeSpec fixed_at(EnvelopeSpec spec, const RangePosition& position) {
  const auto fix = [&position](Parameter& number) { number = number.at(position); };
  for_own_numbers(spec, fix);
  for (StageSpecs* const stages : {&spec.stages, &spec.release_stages}) {
    if (!*stages) continue;
    std::vector<StageSpec> fixed = **stages;
    for (StageSpec& stage : fixed) for_stage_numbers(stage, fix);
    *stages = std::make_shared<const std::vector<StageSpec>>(std::move(fixed));
  }
  return spec;
}

bool uses(const EnvelopeSpec& spec, Source source) {
  bool is_used = false;
  const auto look = [&](const Parameter& number) { is_used |= number.source == source; };
  for_own_numbers(spec, look);
  for (const StageSpecs* const stages : {&spec.stages, &spec.release_stages}) {
    if (!*stages) continue;
    for (const StageSpec& stage : **stages) for_stage_numbers(stage, look);
  }
  return is_used;
}

bool has_ranges(const EnvelopeSpec& spec) {
  return uses(spec, Source::velocity) || uses(spec, Source::key) || uses(spec, Source::random);
}

std::vector<RangePosition> range_ends(const EnvelopeSpec& spec) {
  std::vector<RangePosition> ends(1);
  for (const auto& [source, place] : kRangeKinds) {
    if (!uses(spec, source)) continue;
    for (std::size_t i = 0, count = ends.size(); i < count; ++i) {
      ends.push_back(ends[i]);
      ends.back().*place = 1 - ends[i].*place;
    }
  }
  return ends;
}

void validate(const EnvelopeSpec& spec) {
  if (!spec.stages && (spec.loop || spec.release_stages)) {
    throw InputError(fmt::format(R"("{}" belongs to the breakpoint form, and needs "stages")",
                                 spec.loop ? "loop" : "release_stages"));
  }
  if (spec.like && (spec.attack_curve || spec.decay_curve || spec.release_curve)) {
    throw InputError(
        fmt::format(R"({} has its own curves, so "like" takes no "curve")", spec.like->name()));
  }
  for (const auto& [name, time] : clamped_times(spec)) {
    if (time && !spec.is_clamped() && time->highest() > kLongestUnclamped.count()) {
      throw InputError(fmt::format("{} {} s exceeds the limit of {} s", name, time->highest(),
                                   kLongestUnclamped.count()));
    }
  }
  for (const RangePosition& position : range_ends(spec)) validate(resolve(spec, position));
  if (spec.loop) validate_ranged_loop(spec);
}

Warnings clamp_warnings(const EnvelopeSpec& changes, bool clamp, const Origins* origins,
                        const std::string& prefix) {
  Warnings warnings;
  for (const auto& [name, time] : clamped_times(changes)) {
    if (!clamp || !time) continue;
    for (const double given : {time->first, time->last}) {
      const double kept = std::clamp(given, kShortestClamped.count(), kLongestClamped.count());
      if (given == 0 || given == kept) continue;
      warnings.push_back(fmt::format(
          R"({} {} s is clamped to {} s; set "clamp": false, or pass --no-clamp, to keep it)", name,
          given, kept));
      if (const Origin* const origin =
              origins ? origins->find(prefix + std::string(name)) : nullptr)
        warnings.back() += fmt::format(" (set in {})", origin->place.file_and_line());
      break;
    }
  }
  return warnings;
}

Warnings stage_warnings(const EnvelopeSpec& spec) {
  Warnings warnings;
  if (spec.stages) {
    for (const RangePosition& position : range_ends(spec)) {
      const Envelope envelope = resolve(spec, position);
      add_jump_warnings(warnings, envelope.stages, 0);
      add_jump_warnings(warnings, envelope.release_stages, 1);
    }
  }
  if (!spec.like) return warnings;
  if (spec.clamp.value_or(false)) warnings.emplace_back(R"("clamp" has no effect beside "like")");
  for (const RangePosition& position : range_ends(spec)) {
    for (std::string& warning : dialect_warnings(settings_of(spec, position))) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(std::move(warning));
    }
  }
  return warnings;
}

}  // namespace adsr
