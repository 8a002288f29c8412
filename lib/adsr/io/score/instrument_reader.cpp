#include "adsr/io/score/instrument_reader.h"

#include <fmt/format.h>

#include <array>

#include "adsr/io/score/envelope_reader.h"
#include "adsr/io/score/expect_reader.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using json::Fields;
using json::Value;
using Unit = Quantity::Unit;

void read_number(const Fields& fields, std::string_view key, const Quantity& kind,
                 Parameter& number) {
  if (const Value* const value = fields[key]) number = read_parameter(*value, kind);
}

void warn_of_idle_key(const Value& value, std::string_view condition, Warnings& warnings) {
  // Finding a place takes a pass over the text, and a generated file may repeat a slip without end.
  constexpr std::size_t kMostWarnings = 20;
  if (warnings.size() >= kMostWarnings) return;
  warnings.push_back(
      fmt::format("{}: has no effect {}", value.source->place(value.key_offset), condition));
}

void read_width(const Fields& fields, std::span<Oscillator> oscillators, Warnings& warnings) {
  const Value* const width = fields["width"];
  if (width == nullptr) return;
  for (Oscillator& oscillator : oscillators)
    read_number(fields, "width", {Unit::none, 0, 1}, oscillator.width);
  if (std::ranges::count(oscillators, Wave::pulse, &Oscillator::wave) == 0) {
    warn_of_idle_key(*width, R"(unless the wave is "pulse")", warnings);
  }
}

Wave read_wave(const Value& value) {
  return static_cast<Wave>(json::read_choice(value, kWaveNames));
}

std::vector<Oscillator> read_oscillators(const Value& list, Warnings& warnings) {
  static constexpr std::array<std::string_view, 5> kKeys{"wave", "width", "ratio", "cents", "gain"};
  if (list.size() == 0) list.fail("needs at least one oscillator");
  if (list.size() > limits::kOscillators) {
    list.fail(
        fmt::format("{} oscillators exceed the limit of {}", list.size(), limits::kOscillators));
  }
  std::vector<Oscillator> oscillators;
  list.for_each([&](const Value& value) {
    const Fields fields(value, kKeys);
    Oscillator& oscillator = oscillators.emplace_back();
    if (const Value* const wave = fields["wave"]) oscillator.wave = read_wave(*wave);
    read_width(fields, {&oscillator, 1}, warnings);
    read_number(fields, "ratio", {Unit::none, 1e-4, 1e4}, oscillator.ratio);
    read_number(fields, "cents", {Unit::none, -12000, 12000}, oscillator.cents);
    read_number(fields, "gain", {Unit::level, -1e6, 1e6}, oscillator.gain);
  });
  return oscillators;
}

EnvelopeSpec read_envelope(const Fields& fields, const EnvelopeSpec& base, const Tempo& tempo) {
  return overlay(base, read_envelope_changes(fields, base, tempo));
}

std::optional<Filter> read_filter(const Value& value, const std::optional<Filter>& base,
                                  const Tempo& tempo, Warnings& warnings) {
  if (value.type == json::Type::null) return std::nullopt;
  static constexpr std::array<std::string_view, 5> kKeys{"type", "cutoff", "q", "octaves",
                                                         "envelope"};
  const Fields fields(value, kKeys);
  Filter filter = base.value_or(Filter{});
  if (const Value* const type = fields["type"]) {
    filter.type = static_cast<dsp::FilterType>(json::read_choice(*type, kFilterNames));
  }
  if (!base || fields["cutoff"] != nullptr) {
    filter.cutoff = read_parameter(fields.required("cutoff"), quantity::kFrequency);
  }
  read_number(fields, "q", {Unit::none, 0.5, 40}, filter.q);
  read_number(fields, "octaves", {Unit::none, -20, 20}, filter.octaves);
  if (const Value* const envelope = fields["envelope"]) {
    filter.envelope = read_envelope(Fields(*envelope, kEnvelopeKeys),
                                    filter.envelope.value_or(EnvelopeSpec{}), tempo);
  }
  const bool sweeps = filter.octaves.first != 0 || filter.octaves.last != 0;
  if (const Value* const octaves = fields["octaves"];
      octaves != nullptr && sweeps && !filter.envelope) {
    warn_of_idle_key(*octaves, "unless the filter has an envelope", warnings);
  }
  return filter;
}

std::optional<PitchSweep> read_pitch_sweep(const Value& value,
                                           const std::optional<PitchSweep>& base,
                                           const Tempo& tempo) {
  if (value.type == json::Type::null) return std::nullopt;
  static constexpr std::array<std::string_view, 2> kKeys{"semitones", "envelope"};
  const Fields fields(value, kKeys);
  PitchSweep sweep = base.value_or(PitchSweep{});
  if (!base || fields["semitones"] != nullptr) {
    sweep.semitones = read_parameter(fields.required("semitones"), {Unit::none, -120, 120});
  }
  if (!base || fields["envelope"] != nullptr) {
    sweep.envelope =
        read_envelope(Fields(fields.required("envelope"), kEnvelopeKeys), sweep.envelope, tempo);
  }
  return sweep;
}

std::optional<Vibrato> read_vibrato(const Value& value, const std::optional<Vibrato>& base,
                                    const Tempo& tempo) {
  if (value.type == json::Type::null) return std::nullopt;
  static constexpr std::array<std::string_view, 3> kKeys{"rate", "cents", "delay"};
  const Fields fields(value, kKeys);
  Vibrato vibrato = base.value_or(Vibrato{});
  if (!base || fields["rate"] != nullptr)
    vibrato.rate = read_parameter(fields.required("rate"), {Unit::frequency, 0, 1000});
  if (!base || fields["cents"] != nullptr)
    vibrato.cents = read_parameter(fields.required("cents"), {Unit::none, -2400, 2400});
  if (const Value* const delay = fields["delay"])
    vibrato.delay = read_parameter(*delay, quantity::kTime, tempo);
  return vibrato;
}

}  // namespace

json::Names preset_keys() {
  static const std::vector<std::string_view> keys = [] {
    std::vector<std::string_view> all{"version", "name",  "description", "preset", "envelope",
                                      "wave",    "width", "oscillators", "filter", "pitch",
                                      "gain",    "pan",   "mono",        "glide",  "vibrato",
                                      "expect",  "allow"};
    all.insert(all.end(), kEnvelopeKeys.begin(), kEnvelopeKeys.end());
    return all;
  }();
  return keys;
}

void read_instrument_keys(const Fields& fields, const Tempo& tempo, Instrument& instrument,
                          Warnings& warnings) {
  if (const Value* const value = fields["name"]) instrument.name = json::read_text(*value);
  if (const Value* const value = fields["description"])
    instrument.description = json::read_text(*value);

  if (const Value* const value = fields["envelope"]) {
    if (const Value* const bare = fields.any_of(kEnvelopeKeys)) {
      bare->fail_at_key(R"(belongs inside "envelope", since this preset has one)");
    }
    instrument.envelope = read_envelope(Fields(*value, kEnvelopeKeys), instrument.envelope, tempo);
  } else {
    instrument.envelope = read_envelope(fields, instrument.envelope, tempo);
  }

  fields.refuse_together("wave", "oscillators");
  fields.refuse_together("oscillators", "width");
  if (const Value* const value = fields["wave"]) {
    const bool keeps_width = instrument.oscillators.size() == 1;
    instrument.oscillators = {
        {read_wave(*value), keeps_width ? instrument.oscillators[0].width : Oscillator{}.width}};
  }
  if (const Value* const value = fields["oscillators"])
    instrument.oscillators = read_oscillators(*value, warnings);
  read_width(fields, instrument.oscillators, warnings);

  if (const Value* const value = fields["filter"])
    instrument.filter = read_filter(*value, instrument.filter, tempo, warnings);
  if (const Value* const value = fields["pitch"])
    instrument.pitch = read_pitch_sweep(*value, instrument.pitch, tempo);
  read_number(fields, "gain", quantity::kGain, instrument.gain);
  read_number(fields, "pan", quantity::kPan, instrument.pan);
  if (const Value* const value = fields["mono"]) instrument.mono = json::read_boolean(*value);
  if (const Value* const value = fields["glide"]) {
    instrument.glide = read_parameter(*value, quantity::kTime, tempo);
    if (!instrument.mono && instrument.glide.highest() > 0)
      warn_of_idle_key(*value, R"(unless the instrument has "mono": true)", warnings);
  }
  if (const Value* const value = fields["vibrato"])
    instrument.vibrato = read_vibrato(*value, instrument.vibrato, tempo);
  if (const Value* const value = fields["expect"])
    instrument.expect = read_expectations(*value, instrument, tempo);
  if (const Value* const value = fields["allow"]) instrument.allow = read_allowed_rules(*value);
}

}  // namespace adsr
