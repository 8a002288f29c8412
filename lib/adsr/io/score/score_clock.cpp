#include "adsr/io/score/score_clock.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "adsr/io/json/fields.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using json::Value;

constexpr Quantity kBeatsPerMinute{Quantity::Unit::none, 1e-3, 1e6};

WrittenTime read_written(const Value& value) {
  if (value.type != json::Type::string) return {json::read_number(value)};
  return at_place(value, [&value] { return parse_time(value.text); });
}

Precise read_beat(const Value& value) {
  const auto [beat, unit] = read_written(value);
  if (unit == WrittenTime::Unit::seconds) value.fail_expecting("a number of beats");
  constexpr Quantity kBeat{Quantity::Unit::none, 0, quantity::kNoteTime.high};
  at_place(value, [number = beat.rounded(), &kBeat] { return check_bounds(number, kBeat); });
  return beat;
}

// Beats per minute, by the beat from which they count.
std::map<Precise, double> read_tempos(const Value& value) {
  if (value.type == json::Type::object) value.fail_expecting("a number, or a list of tempos");
  if (value.type != json::Type::array) return {{0, read_quantity(value, kBeatsPerMinute)}};
  static constexpr std::array<std::string_view, 2> kKeys{"at", "bpm"};
  std::map<Precise, double> tempos;
  value.for_each([&tempos](const Value& object) {
    const json::Fields fields(object, kKeys);
    const Value& at = fields.required("at");
    const Precise beat = read_beat(at);
    if (!tempos.emplace(beat, read_quantity(fields.required("bpm"), kBeatsPerMinute)).second)
      at.fail(fmt::format("beat {} already has a tempo", beat.rounded()));
  });
  if (!tempos.contains(0)) value.fail(R"(the list needs a tempo with "at": 0, to begin with)");
  return tempos;
}

}  // namespace

void ScoreClock::read_tempo(const Value& value) {
  for (const auto& [beat, beats_per_minute] : read_tempos(value)) {
    sections_.push_back(
        {beat, beats_per_minute, sections_.empty() ? Precise() : in_unit({beat, true}, false)});
  }
  first_tempo_.beats_per_minute = sections_.front().beats_per_minute;
}

ScoreTime ScoreClock::read_time(const Value& value) const {
  const WrittenTime written = read_written(value);
  const ScoreTime time{written.amount, written.unit == WrittenTime::Unit::none
                                           ? counts_beats_
                                           : written.unit == WrittenTime::Unit::beats};
  at_place(value, [&] {
    const double amount = time.amount.rounded();
    return check_bounds(time.is_beats ? first_tempo_.seconds_in(amount) : amount,
                        quantity::kNoteTime);
  });
  return time;
}

const ScoreClock::Section& ScoreClock::section_at(ScoreTime instant) const {
  const auto begin_of = instant.is_beats ? &Section::beat : &Section::seconds;
  return std::ranges::upper_bound(sections_.begin() + 1, sections_.end(), instant.amount, {},
                                  begin_of)[-1];
}

Precise ScoreClock::in_unit(ScoreTime instant, bool beats) const {
  if (instant.is_beats == beats) return instant.amount;
  const Section& section = section_at(instant);
  return beats ? section.beat + (instant.amount - section.seconds) * section.beats_per_minute / 60
               : section.seconds + (instant.amount - section.beat) * 60 / section.beats_per_minute;
}

ScoreTime ScoreClock::after(ScoreTime instant, ScoreTime length) const {
  if (instant.amount == 0) return length;
  return {in_unit(instant, length.is_beats) + length.amount, length.is_beats};
}

ScoreTime ScoreClock::later_of(ScoreTime one, ScoreTime other) const {
  return in_unit(other, one.is_beats) > one.amount ? other : one;
}

// These two round the beats first, so that a sum of beats gives just what its written total gives.
Seconds ScoreClock::seconds_at(ScoreTime instant) const {
  const double amount = instant.amount.rounded() + 0.0;  // Without a -0.
  if (!instant.is_beats) return Seconds(amount);
  const Section& section = section_at(instant);
  return Seconds(section.seconds.rounded() +
                 (amount - section.beat.rounded()) * 60 / section.beats_per_minute);
}

Seconds ScoreClock::seconds_in(ScoreTime length, ScoreTime instant) const {
  const double amount = length.amount.rounded() + 0.0;
  if (!length.is_beats) return Seconds(amount);
  const Section& section = section_at(instant);
  if (&section != &sections_.back()) {
    const ScoreTime end = after(instant, length);
    if (end.amount > (&section)[1].beat)
      return std::max(seconds_at(end) - seconds_at(instant), Seconds(0));
  }
  return Seconds(amount * 60 / section.beats_per_minute);
}

}  // namespace adsr
