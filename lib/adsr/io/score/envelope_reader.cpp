#include "adsr/io/score/envelope_reader.h"

#include <fmt/format.h>

#include "adsr/core/text.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using json::Fields;
using json::Value;

constexpr std::size_t kLongestStageName = 200;  // A name is repeated on every row of a curve.

CurveSpec read_curve(const Value& value) {
  if (value.type != json::Type::string) return {read_parameter(value, quantity::kBend)};
  return at_place(value, [&] { return parse_curve(value.text); });
}

void read_curves(const Value& value, EnvelopeSpec& spec) {
  if (value.type != json::Type::object || is_range(value)) {
    spec.attack_curve = spec.decay_curve = spec.release_curve = read_curve(value);
    return;
  }
  static constexpr std::array<std::string_view, 3> kKeys{"attack", "decay", "release"};
  const Fields fields(value, kKeys);
  if (const Value* const curve = fields["attack"]) spec.attack_curve = read_curve(*curve);
  if (const Value* const curve = fields["decay"]) spec.decay_curve = read_curve(*curve);
  if (const Value* const curve = fields["release"]) spec.release_curve = read_curve(*curve);
}

// The keys that give a stage its length.
void read_pace(const Fields& fields, const Tempo& tempo, StageSpec& stage) {
  for (const std::string_view key : {"tau", "aim", "slope"}) fields.refuse_together("curve", key);
  for (const std::string_view key : {"tau", "aim", "time"}) fields.refuse_together(key, "slope");
  if (const Value* const slope = fields["slope"]) {
    if (slope->type == json::Type::number && slope->number < 0) {
      slope->fail("a slope is levels a second toward the target, so it has no sign");
    }
    stage.slope = read_parameter(*slope, quantity::kSlope);
    return;
  }
  if (fields["aim"] != nullptr && fields["tau"] == nullptr && fields["time"] == nullptr) {
    fields["aim"]->fail_at_key(R"(needs "tau" or "time")");
  }
  if (const Value* const tau = fields["tau"])
    stage.tau = read_parameter(*tau, quantity::kTime, tempo);
  if (fields["time"] != nullptr || !stage.tau) {
    stage.time = read_parameter(fields.required("time"), quantity::kTime, tempo);
  }
  const Value* const aim = fields["aim"];
  if (aim == nullptr) return;
  stage.aim = read_parameter(*aim, quantity::kAim);
  if (stage.tau && stage.time) aim->fail_at_key(R"(takes "tau" or "time", not both)");
  if (may_meet(*stage.aim, stage.target)) {
    aim->fail(
        R"(must differ from "to", all through any range, or the stage would never get there; for a one-pole toward "to", give "tau" alone)");
  }
}

StageSpec read_stage(const Value& value, std::string default_name, const Tempo& tempo) {
  static constexpr std::array<std::string_view, 7> kKeys{"to",  "time",  "name", "curve",
                                                         "tau", "slope", "aim"};
  const Fields fields(value, kKeys);
  StageSpec stage;
  stage.name = std::move(default_name);
  stage.target = read_parameter(fields.required("to"), quantity::kLevel);
  read_pace(fields, tempo, stage);
  if (const Value* const curve = fields["curve"]) stage.curve = read_curve(*curve);
  if (const Value* const name = fields["name"]) {
    stage.name = trim(json::read_text(*name));
    if (stage.name.empty() || character_count(stage.name) > kLongestStageName) {
      name->fail(fmt::format("a stage's name has 1 to {} characters", kLongestStageName));
    }
  }
  return stage;
}

StageSpecs read_stages(const Value& list, bool is_release, const Tempo& tempo) {
  if (list.size() == 0) list.fail("needs at least one stage");
  if (list.size() > limits::kStages) {
    list.fail(fmt::format("{} stages exceed the limit of {}", list.size(), limits::kStages));
  }
  auto stages = std::make_shared<std::vector<StageSpec>>();
  list.for_each([&](const Value& value) {
    stages->push_back(
        read_stage(value, is_release ? "release" : fmt::format("stage{}", stages->size()), tempo));
    if (is_release && stages->size() == list.size() && stages->back().target.highest() != 0) {
      value.find("to")->fail("the last of release_stages must go to 0");
    }
  });
  return stages;
}

// Within one object, a key of the other form would be ignored, so it is refused.
void refuse_mixed_forms(const Fields& fields, const EnvelopeSpec& spec) {
  static constexpr std::array<std::string_view, 7> kAdsrKeys{"delay",   "attack", "hold", "decay",
                                                             "sustain", "curve",  "like"};
  fields.refuse_together("release_stages", "release");
  if (spec.like && fields["curve"] != nullptr) {
    fields["curve"]->fail_at_key(
        fmt::format(R"(cannot stand beside "like": {} has its own curves)", spec.like->name()));
  }
  const bool is_breakpoint = spec.stages || spec.release_stages || spec.loop;
  if ((is_breakpoint && spec.has_adsr_keys()) || (spec.release_stages && spec.release_curve)) {
    fields.any_of(kAdsrKeys)->fail_at_key(
        R"(belongs to the ADSR form, and cannot stand beside "stages", "release_stages" or "loop")");
  }
}

// A curve or a dialect by itself is not meant to throw a list of stages away.
void refuse_lone_shape(const Fields& fields, const EnvelopeSpec& base, const EnvelopeSpec& spec) {
  const bool drops_stages = base.stages && spec.has_adsr_keys();
  const bool drops_release = base.release_stages && spec.release_curve && !spec.release;
  if (spec.has_adsr_numbers() || !(drops_stages || drops_release)) return;
  fields[spec.like ? "like" : "curve"]->fail_at_key(
      "the inherited envelope is a list of stages, and each has its own curve");
}

void refuse_curve_on_dialect(const Fields& fields, const EnvelopeSpec& merged) {
  if (!merged.like || fields["curve"] == nullptr) return;
  fields["curve"]->fail_at_key(fmt::format(
      R"(the inherited envelope is like {}, which has its own curves; "like": null drops that)",
      merged.like->name()));
}

}  // namespace

EnvelopeSpec read_envelope_changes(const Fields& fields, const EnvelopeSpec& base,
                                   const Tempo& tempo) {
  EnvelopeSpec spec;
  const auto read = [&](std::string_view key, std::optional<Parameter>& number,
                        const Quantity& kind) {
    if (const Value* const value = fields[key]) number = read_parameter(*value, kind, tempo);
  };
  read("delay", spec.delay, quantity::kTime);
  read("attack", spec.attack, quantity::kTime);
  read("hold", spec.hold, quantity::kTime);
  read("decay", spec.decay, quantity::kTime);
  read("sustain", spec.sustain, quantity::kLevel);
  read("release", spec.release, quantity::kTime);
  read("peak", spec.peak, quantity::kLevel);
  read("power", spec.power, {Quantity::Unit::none, 1, kMostPower});
  if (const Value* const value = fields["curve"]) read_curves(*value, spec);
  if (const Value* const value = fields["like"]) {
    spec.drops_like = value->type == json::Type::null;
    if (!spec.drops_like) {
      const std::string name = json::read_text(*value);
      spec.like = at_place(*value, [&name] { return Dialect(name); });
    }
  }
  if (const Value* const value = fields["clamp"]) spec.clamp = json::read_boolean(*value);
  if (const Value* const value = fields["stages"]) spec.stages = read_stages(*value, false, tempo);
  if (const Value* const value = fields["release_stages"]) {
    spec.release_stages = read_stages(*value, true, tempo);
  }
  if (const Value* const value = fields["loop"]) {
    spec.drops_loop = value->type == json::Type::null;
    if (!spec.drops_loop)
      spec.loop = static_cast<std::size_t>(json::read_whole(*value, 0, limits::kStages - 1));
  }
  if (const Value* const value = fields["retrigger"]) {
    spec.retrigger = static_cast<Retrigger>(json::read_choice(*value, kRetriggerNames));
  }
  if (const Value* const value = fields["early_release"]) {
    spec.early_release = static_cast<EarlyRelease>(json::read_choice(*value, kEarlyReleaseNames));
  }
  refuse_mixed_forms(fields, spec);
  refuse_lone_shape(fields, base, spec);
  const EnvelopeSpec merged = overlay(base, spec);
  refuse_curve_on_dialect(fields, merged);
  at_place(spec.loop ? *fields["loop"] : fields.object(), [&] { validate(merged); });
  return spec;
}

}  // namespace adsr
