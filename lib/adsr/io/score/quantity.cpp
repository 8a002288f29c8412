#include "adsr/io/score/quantity.h"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "adsr/core/decibels.h"
#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/envelope/constants.h"

namespace adsr {
namespace {

using Unit = Quantity::Unit;

// The number that begins a text, and the unit after it, in lower case.
std::pair<std::string, std::string> split_unit(std::string_view text) {
  const std::string written = lower(trim(text));
  const std::size_t split = written.find_last_of("0123456789.") + 1;
  return {written.substr(0, split), std::string(trim(std::string_view(written).substr(split)))};
}

std::optional<Precise> parse_fraction(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::optional<double> above = parse_number(text.substr(0, slash));
  if (!above || slash == std::string_view::npos) return above;
  const double below = parse_number(text.substr(slash + 1)).value_or(0);
  return below > 0 ? std::optional(Precise(*above) / below) : std::nullopt;
}

std::optional<WrittenTime> time_in(Precise number, std::string_view suffix) {
  using enum WrittenTime::Unit;
  const auto is = [suffix](auto... names) { return ((suffix == names) || ...); };
  if (suffix.empty()) return WrittenTime{number, none};
  if (is("s", "sec", "secs", "second", "seconds")) return WrittenTime{number, seconds};
  if (is("ms", "msec")) return WrittenTime{number / 1e3, seconds};
  if (is("us", "µs", "μs")) return WrittenTime{number / 1e6, seconds};
  if (is("min")) return WrittenTime{number * 60, seconds};
  if (is("beat", "beats")) return WrittenTime{number, beats};
  return std::nullopt;
}

std::optional<double> in_unit_of(double number, std::string_view suffix, Unit unit) {
  const auto is = [suffix](auto... names) { return ((suffix == names) || ...); };
  if (suffix.empty()) return number;
  if (unit == Unit::level && is("db")) return from_db(number);
  if (unit == Unit::decibels && is("db", "dbfs")) return number;
  if (unit == Unit::frequency && is("hz", "khz")) return number * (is("khz") ? 1e3 : 1);
  return std::nullopt;
}

std::string_view examples_of(Unit unit) {
  switch (unit) {
    case Unit::time: return R"(a time, such as 0.5, "10ms" or "1/3")";
    case Unit::level: return R"(a level, such as 0.5 or "-6dB")";
    case Unit::frequency: return R"(a frequency, such as 440 or "2 kHz")";
    case Unit::decibels: return "decibels, such as -1";
    case Unit::none: break;
  }
  return "a number";
}

[[noreturn]] void refuse(std::string_view text, Unit unit) {
  const bool has_comma = text.find(',') != std::string_view::npos;
  throw InputError(fmt::format("expected {}, not {}{}", examples_of(unit), in_quotes(text),
                               has_comma ? "; write decimals with a point, not a comma" : ""));
}

// Semitones above C of the same octave, from a letter and its accidentals, which are consumed.
std::optional<int> take_pitch_class(std::string_view& name) {
  constexpr std::array kSemitones{9, 11, 0, 2, 4, 5, 7};
  // The hyphen is music21's flat.
  constexpr std::array<std::pair<std::string_view, int>, 5> kAccidentals{
      {{"#", 1}, {"b", -1}, {"♯", 1}, {"♭", -1}, {"-", -1}}};
  if (name.empty() || name[0] < 'a' || name[0] > 'g') return std::nullopt;
  int semitones = kSemitones[static_cast<std::size_t>(name[0] - 'a')];
  name.remove_prefix(1);
  if (name == "-1") return semitones;  // MIDI's lowest octave.
  for (const auto& [sign, shift] : kAccidentals) {
    if (!name.starts_with(sign)) continue;
    for (int count = 0; count < 2 && name.starts_with(sign); ++count) {
      semitones += shift;
      name.remove_prefix(sign.size());
    }
    break;
  }
  return semitones;
}

}  // namespace

double Tempo::seconds_in(double beats) const {
  if (!beats_per_minute)
    throw InputError(
        R"(beats can be written only inside a JSON score that has a "tempo"; in a preset or an option, give seconds, and for a table, plain numbers with --times beats --tempo BPM)");
  if (!is_used) is_used = true;
  return beats * 60 / *beats_per_minute;
}

double check_bounds(double value, const Quantity& quantity) {
  if (value >= quantity.low && value <= quantity.high) return value + 0.0;  // Without a -0.
  if (quantity.unit != Unit::time) {
    throw InputError(fmt::format("{} is outside {} to {}{}", value, quantity.low, quantity.high,
                                 quantity.unit == Unit::level && value < -1
                                     ? fmt::format("; for decibels, write {}dB", value)
                                     : ""));
  }
  throw InputError(value < 0 ? fmt::format("{} s is negative; a time is 0 or more", value)
                             : fmt::format("{} s exceeds the limit of 24 hours", value));
}

WrittenTime parse_time(std::string_view text) {
  const auto [digits, suffix] = split_unit(text);
  if (digits.ends_with('.') && digits.find('/') != std::string::npos)
    throw InputError(in_quotes(text) +
                     R"( ends in a dot; write a dotted value out, as "3/4" for a dotted "1/2")");
  const std::optional<Precise> number = parse_fraction(digits);
  const std::optional<WrittenTime> time = number ? time_in(*number, suffix) : std::nullopt;
  if (!time) refuse(text, Unit::time);
  return *time;
}

double parse_quantity(std::string_view text, const Quantity& quantity, const Tempo& tempo) {
  if (quantity.unit == Unit::time) {
    const auto [amount, unit] = parse_time(text);
    const bool is_beats = unit == WrittenTime::Unit::beats;
    return check_bounds(is_beats ? tempo.seconds_in(amount.rounded()) : amount.rounded(), quantity);
  }
  if (quantity.unit == Unit::level && (is_name(text, "-inf db") || is_name(text, "-infdb")))
    return 0;
  const auto [digits, suffix] = split_unit(text);
  std::optional<double> value = parse_number(digits);
  if (value) value = in_unit_of(*value, suffix, quantity.unit);
  if (!value) refuse(text, quantity.unit);
  return check_bounds(*value, quantity);
}

Pitch pitch_of_key(double key) {
  if (key >= Pitch::kLowestKey && key <= Pitch::kHighestKey) return Pitch::from_key(key);
  throw InputError(fmt::format(
      R"({} is outside {} to {}; a pitch is a MIDI number. Hertz are a note's "frequency", or as in --pitch 440Hz)",
      key, Pitch::kLowestKey, Pitch::kHighestKey));
}

Pitch parse_pitch(std::string_view text) {
  if (const std::optional<double> key = parse_number(text)) return pitch_of_key(*key);
  const std::string lowered = lower(trim(text));
  std::string_view name = lowered;
  const std::optional<int> semitones = take_pitch_class(name);
  const std::optional<double> octave = parse_number(name);
  if (!semitones || !octave || *octave != std::floor(*octave)) {
    throw InputError("expected a MIDI number or a name such as C4, f#3 or Bb2, not " +
                     in_quotes(text));
  }
  return pitch_of_key(12 * (*octave + 1) + *semitones);
}

RuleSet parse_rule(std::string_view text, RuleSet known) {
  if (is_name(text, "all")) return known;
  const auto* const found = std::ranges::find(kRuleNames, lower(trim(text)));
  const auto rule = static_cast<Rule>(found - kRuleNames.begin());
  if (found == kRuleNames.end() || !known.has(rule))
    throw InputError(
        fmt::format("unknown rule {}; {}", in_quotes(text), suggest(text, known.names())));
  return {rule};
}

RuleSet parse_allowed_rule(std::string_view text, RuleSet known) {
  if (is_name(text, name_of(Rule::changed))) {
    throw InputError(R"(the rule "changed" cannot be allowed; to accept a change, add --update)");
  }
  RuleSet rules = parse_rule(text, known);
  rules.remove({Rule::changed});
  return rules;
}

CurveSpec parse_curve(std::string_view text) {
  if (is_name(text, kCurveNames.back())) return {0, true};
  for (int degree = 1; degree <= kMostDegree; ++degree) {
    if (is_name(text, *name_of(Curve{.degree = degree}))) return {0, false, degree};
  }
  if (const std::optional<double> bend = parse_number(text)) {
    return {check_bounds(*bend, quantity::kBend)};
  }
  throw InputError(fmt::format("{} is neither a number nor a curve's name; {}", in_quotes(text),
                               suggest(text, kCurveNames)));
}

}  // namespace adsr
