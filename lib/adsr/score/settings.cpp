#include "adsr/score/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/envelope/adsr_stages.h"

namespace adsr {
namespace {

bool is_near(double one, double other) {
  static const double last_digit = std::pow(10, 1 - kSettingDigits);
  return std::abs(one - other) <= last_digit * std::max(std::abs(one), std::abs(other));
}

// A range whose ends are equal is a constant.
SettingValue number(const Parameter& given) {
  return is_near(given.first, given.last) ? Parameter(given.first) : given;
}

template <class Choice>
SettingValue choice(Choice chosen, std::span<const std::string_view> names) {
  return std::string(names[static_cast<std::size_t>(chosen)]);
}

SettingValue curve(const CurveSpec& spec) {
  if (const auto name = name_of(spec)) return std::string(*name);
  return number(spec.bend);
}

// Adds settings whose names share a beginning.
class Lister {
 public:
  explicit Lister(Settings& settings, std::string prefix = {})
      : settings_(settings), prefix_(std::move(prefix)) {}

  [[nodiscard]] Lister within(std::string_view part) const {
    return Lister(settings_, prefix_ + std::string(part));
  }

  void add(std::string_view key, SettingValue value, std::optional<SettingValue> usual = {}) const {
    settings_.push_back({prefix_ + std::string(key), std::move(value), std::move(usual)});
  }

  void add_number(std::string_view key, const std::optional<Parameter>& given,
                  const Parameter& usual) const {
    add(key, number(given.value_or(usual)), usual);
  }

  void add_curve(std::string_view key, const std::optional<CurveSpec>& given) const {
    add(key, curve(given.value_or(CurveSpec{})), curve({}));
  }

 private:
  Settings& settings_;
  std::string prefix_;
};

bool has_default_time(const StageSpec& stage) {
  if (!stage.tau || stage.aim) return false;
  const Parameter usual(stage.tau->source, kTimeConstants * stage.tau->first,
                        kTimeConstants * stage.tau->last);
  return is_same(number(*stage.time), number(usual));
}

void add_stages(const Lister& envelope, std::string_view key, std::span<const StageSpec> stages) {
  for (std::size_t i = 0; i < stages.size(); ++i) {
    const StageSpec& stage = stages[i];
    const Lister list = envelope.within(fmt::format("{}[{}].", key, i));
    list.add("to", number(stage.target));
    if (stage.time && !has_default_time(stage)) list.add("time", number(*stage.time));
    if (stage.tau) list.add("tau", number(*stage.tau));
    if (stage.slope) list.add("slope", number(*stage.slope));
    if (stage.aim) list.add("aim", number(*stage.aim));
    list.add_curve("curve", stage.curve);
  }
}

void add_envelope(const Lister& list, const EnvelopeSpec& spec) {
  const Adsr usual;
  if (spec.like) list.add("like", std::string(spec.like->name()));
  if (spec.stages) {
    add_stages(list, "stages", *spec.stages);
    if (spec.loop) list.add("loop", Parameter(static_cast<double>(*spec.loop)));
  } else {
    list.add_number("delay", spec.delay, usual.delay.count());
    list.add("attack", number(spec.attack.value_or(usual.attack.count())));
    list.add_number("hold", spec.hold, usual.hold.count());
    list.add("decay", number(spec.decay.value_or(usual.decay.count())));
    list.add("sustain", number(spec.sustain.value_or(usual.sustain)));
    list.add_curve("curve.attack", spec.attack_curve);
    list.add_curve("curve.decay", spec.decay_curve);
  }
  if (spec.release_stages) {
    add_stages(list, "release_stages", *spec.release_stages);
  } else {
    list.add("release", number(spec.release.value_or(usual.release.count())));
    list.add_curve("curve.release", spec.release_curve);
    list.add("clamp", spec.like || spec.is_clamped(), true);  // A dialect ignores it.
  }
  list.add_number("peak", spec.peak, 1);
  list.add_number("power", spec.power, 1);
  const Retrigger retrigger = spec.retrigger.value_or(retrigger_of({.like = spec.like}));
  list.add("retrigger", choice(retrigger, kRetriggerNames),
           choice(Retrigger::level, kRetriggerNames));
  list.add("early_release",
           choice(spec.early_release.value_or(EarlyRelease::interrupt), kEarlyReleaseNames),
           choice(EarlyRelease::interrupt, kEarlyReleaseNames));
}

void add_oscillator(const Lister& list, const Instrument& instrument, std::size_t index) {
  const Oscillator usual;
  const Oscillator& oscillator = instrument.oscillators[index];
  const auto name = [&](std::string_view key) {
    return oscillator_setting(instrument, index, key);
  };
  const bool is_pulse = oscillator.wave == Wave::pulse;
  const bool is_square = is_pulse && is_same(number(oscillator.width), usual.width);
  list.add(name("wave"), choice(is_square ? Wave::square : oscillator.wave, kWaveNames));
  if (is_pulse || oscillator.wave == Wave::square)
    list.add_number(name("width"), is_pulse ? oscillator.width : usual.width, usual.width);
  list.add_number(name("ratio"), oscillator.ratio, usual.ratio);
  list.add_number(name("cents"), oscillator.cents, usual.cents);
  list.add_number(name("gain"), oscillator.gain, usual.gain);
}

void add_filter(const Lister& list, const Filter& filter) {
  const Filter usual;
  list.add("type", choice(filter.type, kFilterNames), choice(usual.type, kFilterNames));
  list.add("cutoff", number(filter.cutoff));
  list.add_number("q", filter.q, usual.q);
  if (filter.envelope) list.add("octaves", number(filter.octaves));
}

}  // namespace

bool Setting::is_usual() const {
  return usual && is_same(value, *usual);
}

bool is_same(const SettingValue& one, const SettingValue& other) {
  if (one.index() != other.index()) return false;
  if (const auto* const name = std::get_if<std::string>(&one))
    return *name == std::get<std::string>(other);
  if (const auto* const is_on = std::get_if<bool>(&one)) return *is_on == std::get<bool>(other);
  const auto& first = std::get<Parameter>(one);
  const auto& second = std::get<Parameter>(other);
  return first.source == second.source && is_near(first.first, second.first) &&
         is_near(first.last, second.last);
}

Settings list_settings(const EnvelopeSpec& envelope) {
  Settings settings;
  add_envelope(Lister(settings), envelope);
  return settings;
}

Settings list_settings(const Instrument& instrument) {
  Settings settings = list_settings(instrument.envelope);
  const Lister list(settings);
  for (std::size_t i = 0; i < instrument.oscillators.size(); ++i)
    add_oscillator(list, instrument, i);
  if (instrument.filter) add_filter(list.within("filter."), *instrument.filter);
  if (instrument.pitch) list.add("pitch.semitones", number(instrument.pitch->semitones));
  for (const Role role : {Role::filter, Role::pitch}) {
    if (const EnvelopeSpec* const spec = envelope_of(instrument, role))
      add_envelope(list.within(setting_prefix(role)), *spec);
  }
  list.add("gain", number(instrument.gain));
  list.add_number("pan", instrument.pan, 0);
  list.add("mono", instrument.mono, false);
  list.add_number("glide", instrument.glide, 0);
  if (instrument.vibrato) {
    list.add("vibrato.rate", number(instrument.vibrato->rate));
    list.add("vibrato.cents", number(instrument.vibrato->cents));
    list.add_number("vibrato.delay", instrument.vibrato->delay, 0);
  }
  return settings;
}

std::shared_ptr<const Origins> inherit_origins(Origins own, const Instrument& parent,
                                               const Instrument& instrument) {
  if (!parent.origins) return std::make_shared<const Origins>(std::move(own));
  std::map<std::string, SettingValue> inherited;
  for (Setting& setting : list_settings(parent))
    inherited.emplace(std::move(setting.name), std::move(setting.value));
  for (const Setting& setting : list_settings(instrument)) {
    const Origin* const origin = parent.origins->find(setting.name);
    if (origin != nullptr && is_same(setting.value, inherited.at(setting.name)))
      own.settings.emplace(setting.name, *origin);
  }
  return std::make_shared<const Origins>(std::move(own));
}

std::string setting_prefix(Role role) {
  return role == Role::amplitude ? "" : fmt::format("{}.envelope.", name_of(role));
}

std::string oscillator_setting(const Instrument& instrument, std::size_t index,
                               std::string_view key) {
  if (instrument.oscillators.size() == 1 && (key == "wave" || key == "width"))
    return std::string(key);
  return fmt::format("oscillators[{}].{}", index, key);
}

SettingType type_of(std::string_view setting) {
  const std::string_view key = setting.substr(setting.rfind('.') + 1);
  const auto is = [key](auto... keys) { return ((key == keys) || ...); };
  if (is("curve") || setting.substr(0, setting.size() - key.size()).ends_with("curve."))
    return SettingType::curve;
  if (is("delay", "attack", "hold", "decay", "release", "time", "tau", "glide"))
    return SettingType::seconds;
  if (is("cutoff", "rate", "sample_rate")) return SettingType::hertz;
  if (is("like", "retrigger", "early_release", "wave", "type", "seed", "notes", "voices"))
    return SettingType::name;
  if (is("clamp", "mono")) return SettingType::flag;
  return is("sustain", "to", "slope", "aim", "loop", "peak", "power", "width", "ratio", "cents",
            "gain", "pan", "q", "octaves", "semitones")
             ? SettingType::number
             : SettingType::unknown;
}

std::string setting_text(const SettingValue& value, std::string_view unit) {
  if (const auto* const name = std::get_if<std::string>(&value)) return *name;
  if (const auto* const is_on = std::get_if<bool>(&value)) return *is_on ? "true" : "false";
  const auto text_of = [unit](double end) {
    return fmt::format("{:.{}g}{}", end, kSettingDigits, unit);
  };
  const auto& given = std::get<Parameter>(value);
  if (!given.is_range()) return text_of(given.first);
  return fmt::format(R"({{"{}": [{}, {}]}})",
                     kRangeNames[static_cast<std::size_t>(given.source) - 1], text_of(given.first),
                     text_of(given.last));
}

bool uses(const Instrument& instrument, Parameter::Source source) {
  return std::ranges::any_of(list_settings(instrument), [source](const Setting& setting) {
    const auto* const given = std::get_if<Parameter>(&setting.value);
    return given != nullptr && given->source == source;
  });
}

}  // namespace adsr
