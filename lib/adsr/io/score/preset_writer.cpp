#include "adsr/io/score/preset_writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "adsr/io/json/literal.h"

namespace adsr {
namespace {

using json::string_literal;

std::string json_of(double number) {
  return fmt::format("{}", number);
}

std::string json_of(const Parameter& number) {
  if (!number.is_range()) return json_of(number.first);
  return fmt::format(R"({{"{}": [{}, {}]}})",
                     kRangeNames[static_cast<std::size_t>(number.source) - 1], number.first,
                     number.last);
}

std::string json_of(const CurveSpec& curve) {
  const std::optional<std::string_view> name = name_of(curve);
  return name ? string_literal(*name) : json_of(curve.bend);
}

// The members of an object, in order.
class Members {
 public:
  void add(std::string_view key, const std::string& json) {
    members_.push_back(fmt::format(R"("{}": {})", key, json));
  }

  template <class Value>
  void add_given(std::string_view key, const std::optional<Value>& value) {
    if (value) add(key, json_of(*value));
  }

  void add_changed(std::string_view key, const Parameter& number, const Parameter& usual) {
    if (number.is_range() || number.first != usual.first) add(key, json_of(number));
  }

  template <class Choice>
  void add_name(std::string_view key, Choice choice, std::span<const std::string_view> names) {
    add(key, string_literal(names[static_cast<std::size_t>(choice)]));
  }

  [[nodiscard]] bool empty() const { return members_.empty(); }

  [[nodiscard]] std::string on_one_line() const {
    return fmt::format("{{{}}}", fmt::join(members_, ", "));
  }

  [[nodiscard]] std::string on_lines(std::string_view indent) const {
    std::string text;
    for (const char letter : fmt::format("{{\n  {}\n}}", fmt::join(members_, ",\n  ")))
      text.append(1, letter).append(letter == '\n' ? indent : "");
    return text;
  }

 private:
  std::vector<std::string> members_;
};

template <class Item>
std::string list_of(const std::vector<Item>& items, Members (*members_of)(const Item&)) {
  std::vector<std::string> objects(items.size());
  std::ranges::transform(items, objects.begin(),
                         [&](const Item& item) { return members_of(item).on_one_line(); });
  return fmt::format("[\n    {}\n  ]", fmt::join(objects, ",\n    "));
}

Members stage_members(const StageSpec& stage) {
  Members members;
  members.add("name", string_literal(stage.name));
  members.add("to", json_of(stage.target));
  members.add_given("time", stage.time);
  members.add_given("tau", stage.tau);
  members.add_given("slope", stage.slope);
  members.add_given("aim", stage.aim);
  if (name_of(stage.curve) != name_of(Curve{})) members.add("curve", json_of(stage.curve));
  return members;
}

std::string json_of(const EnvelopeSpec& spec) {
  Members members;
  if (spec.like) members.add("like", string_literal(spec.like->name()));
  if (spec.drops_like) members.add("like", "null");
  members.add_given("delay", spec.delay);
  members.add_given("attack", spec.attack);
  members.add_given("hold", spec.hold);
  members.add_given("decay", spec.decay);
  members.add_given("sustain", spec.sustain);
  if (spec.stages) members.add("stages", list_of(*spec.stages, stage_members));
  if (spec.loop) members.add("loop", std::to_string(*spec.loop));
  if (spec.drops_loop) members.add("loop", "null");
  members.add_given("release", spec.release);
  if (spec.release_stages)
    members.add("release_stages", list_of(*spec.release_stages, stage_members));
  Members curves;
  curves.add_given("attack", spec.attack_curve);
  curves.add_given("decay", spec.decay_curve);
  curves.add_given("release", spec.release_curve);
  if (!curves.empty()) members.add("curve", curves.on_one_line());
  if (spec.clamp) members.add("clamp", *spec.clamp ? "true" : "false");
  members.add_given("peak", spec.peak);
  members.add_given("power", spec.power);
  if (spec.retrigger) members.add_name("retrigger", *spec.retrigger, kRetriggerNames);
  if (spec.early_release)
    members.add_name("early_release", *spec.early_release, kEarlyReleaseNames);
  return members.on_one_line();
}

Members oscillator_members(const Oscillator& oscillator) {
  const Oscillator usual;
  Members members;
  members.add_name("wave", oscillator.wave, kWaveNames);
  if (oscillator.wave == Wave::pulse) members.add_changed("width", oscillator.width, usual.width);
  members.add_changed("ratio", oscillator.ratio, usual.ratio);
  members.add_changed("cents", oscillator.cents, usual.cents);
  members.add_changed("gain", oscillator.gain, usual.gain);
  return members;
}

std::string json_of(const Filter& filter) {
  Members members;
  members.add_name("type", filter.type, kFilterNames);
  members.add("cutoff", json_of(filter.cutoff));
  members.add("q", json_of(filter.q));
  if (filter.envelope) {
    members.add("octaves", json_of(filter.octaves));
    members.add("envelope", json_of(*filter.envelope));
  }
  return members.on_one_line();
}

std::string json_of(const PitchSweep& sweep) {
  Members members;
  members.add("semitones", json_of(sweep.semitones));
  members.add("envelope", json_of(sweep.envelope));
  return members.on_one_line();
}

std::string json_of(const Vibrato& vibrato) {
  Members members;
  members.add("rate", json_of(vibrato.rate));
  members.add("cents", json_of(vibrato.cents));
  members.add_changed("delay", vibrato.delay, 0);
  return members.on_one_line();
}

Members expectation_members(const Expectation& expectation) {
  const std::string bounds = fmt::format("[{}, {}]", expectation.low, expectation.high);
  Members members;
  switch (expectation.kind) {
    case Expectation::Kind::level:
      members.add("at", json_of(expectation.at.count()));
      members.add("level", bounds);
      break;
    case Expectation::Kind::stage_time:
      members.add("stage", string_literal(expectation.stage));
      members.add("time", bounds);
      break;
    case Expectation::Kind::max_step: members.add("max_step", json_of(expectation.high)); break;
    case Expectation::Kind::peak: members.add("peak", bounds); break;
    case Expectation::Kind::length: members.add("length", bounds); break;
  }
  if (expectation.role != Role::amplitude)
    members.add_name("envelope", expectation.role, kRoleNames);
  const std::vector<Gate>& gates = expectation.gates;
  if (gates.size() == 1 && gates[0].start == Seconds(0)) {
    members.add("gate", json_of(gates[0].duration.count()));
  } else if (!gates.empty()) {
    std::vector<std::string> pairs(gates.size());
    std::ranges::transform(gates, pairs.begin(), [](const Gate& gate) {
      return fmt::format("[{}, {}]", gate.start.count(), gate.duration.count());
    });
    members.add("gates", fmt::format("[{}]", fmt::join(pairs, ", ")));
  }
  if (expectation.pitch) members.add("pitch", json_of(expectation.pitch->key));
  members.add_given("velocity", expectation.velocity);
  return members;
}

void add_sound(Members& members, const Instrument& instrument) {
  const Instrument usual;
  members.add("envelope", json_of(instrument.envelope));
  members.add("oscillators", list_of(instrument.oscillators, oscillator_members));
  if (instrument.filter) members.add("filter", json_of(*instrument.filter));
  if (instrument.pitch) members.add("pitch", json_of(*instrument.pitch));
  if (instrument.vibrato) members.add("vibrato", json_of(*instrument.vibrato));
  members.add_changed("gain", instrument.gain, usual.gain);
  members.add_changed("pan", instrument.pan, usual.pan);
  if (!instrument.mono) return;
  members.add("mono", "true");
  members.add_changed("glide", instrument.glide, usual.glide);
}

// Inheriting can put "release_stages" after the ADSR form, which one object cannot say. This leaves
// only those stages in such envelopes, and returns the parent that has the rest.
std::optional<Instrument> split_off_parent(Instrument& instrument) {
  std::optional<Instrument> parent;
  for (const Role role : kRoles) {
    EnvelopeSpec* const spec = envelope_of(instrument, role);
    if (spec == nullptr || !spec->release_stages || !spec->has_adsr_keys()) continue;
    if (!parent) parent = instrument;
    *spec = {};
    std::swap(spec->release_stages, envelope_of(*parent, role)->release_stages);
  }
  return parent;
}

void add_instrument(Members& members, Instrument instrument) {
  if (!instrument.name.empty()) members.add("name", string_literal(instrument.name));
  if (!instrument.description.empty())
    members.add("description", string_literal(instrument.description));
  if (const std::optional<Instrument> parent = split_off_parent(instrument)) {
    Members inherited;
    add_sound(inherited, *parent);
    members.add("preset", inherited.on_lines("  "));
  }
  add_sound(members, instrument);
  if (!instrument.expect.empty())
    members.add("expect", list_of(instrument.expect, expectation_members));
  if (!instrument.allow.empty()) members.add("allow", rules_as_json(instrument.allow));
}

}  // namespace

std::string preset_as_json(const Instrument& instrument) {
  Members members;
  members.add("version", "1");
  add_instrument(members, instrument);
  return members.on_lines("") + '\n';
}

std::string instrument_as_json(const Instrument& instrument, std::string_view indent) {
  Members members;
  add_instrument(members, instrument);
  return members.on_lines(indent);
}

std::string envelope_as_json(const EnvelopeSpec& spec) {
  return json_of(spec);
}

std::string rules_as_json(RuleSet rules) {
  std::vector<std::string> names;
  for (const std::string_view name : rules.names()) names.push_back(string_literal(name));
  return fmt::format("[{}]", fmt::join(names, ", "));
}

}  // namespace adsr
