#include "adsr/io/score/entry_reader.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/score/envelope_reader.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using json::Fields;
using json::Value;

// A note's keys come first, since those are looked up for each note of a long score.
constexpr std::array<std::string_view, 16> kEntryKeys{
    "start",    "duration", "pitch",   "velocity", "instrument", "frequency", "gain",  "pan",
    "envelope", "end",      "changes", "rest",     "pattern",    "repeat",    "every", "transpose"};
constexpr std::size_t kNoteKeyCount = 11;
constexpr std::array<std::string_view, 2> kRestKeys{"rest", "start"};
constexpr std::array<std::string_view, 8> kCallKeys{
    "pattern", "start", "repeat", "every", "transpose", "velocity", "instrument", "changes"};
constexpr double kMidiVelocity = 127;
constexpr std::string_view kChordAdvice =
    R"(write a chord as "pitch": ["C4", "E4", "G4"], or in a table, as a row for each note)";

void refuse_strays(const Value& object, json::Names keys, std::string_view advice) {
  for (const std::string_view key : keys) {
    if (const Value* const stray = object.find(key))
      stray->fail_at_key(fmt::format("unknown key; {}", advice));
  }
}

Fields entry_fields(const Value& object) {
  using namespace std::string_view_literals;
  try {
    return {object, kEntryKeys};
  } catch (const InputError&) {
    refuse_strays(object, kEnvelopeKeys, R"(it belongs inside the note's "envelope")");
    refuse_strays(object, std::array{"bend"sv, "over"sv},
                  R"(it belongs inside the note's "changes")");
    refuse_strays(object, std::array{"glide"sv, "vibrato"sv, "mono"sv},
                  "it belongs to an instrument");
    refuse_strays(object, std::array{"chord"sv, "pitches"sv}, kChordAdvice);
    refuse_strays(object, std::array{"length"sv}, R"(a note's length is its "duration")");
    throw;
  }
}

// For a rest or a call, whose first key says what it is.
void refuse_other_keys(const Fields& fields, json::Names allowed) {
  for (const std::string_view key : kEntryKeys) {
    if (fields[key] == nullptr || std::ranges::count(allowed, key) > 0) continue;
    fields[key]->fail_at_key(fmt::format(R"(cannot stand beside "{}", which takes only: {})",
                                         allowed.front(), fmt::join(allowed.subspan(1), ", ")));
  }
}

Pitch read_frequency(const Value& value) {
  return Pitch::from_hertz(read_quantity(value, quantity::kFrequency));
}

Pitch read_one_pitch(const Value& value) {
  try {
    return read_pitch(value);
  } catch (const InputError&) {
    const auto is_letter = [](char each) { return each >= 'A' && each <= 'G'; };
    if (std::ranges::count_if(value.text, is_letter) < 2) throw;
    value.fail(fmt::format("{} is not one pitch; {}", in_quotes(value.text), kChordAdvice));
  }
}

void read_pitches(const Value& value, Pitch (*read_one)(const Value&), NoteEntry& entry) {
  if (value.type != json::Type::array) {
    entry.note.pitch = read_one(value);
    return;
  }
  if (value.size() == 0) value.fail(R"(a chord needs at least one pitch; for silence, use "rest")");
  check_note_count(value, value.size());
  value.for_each([&](const Value& each) { entry.chord.push_back(read_one(each)); });
}

}  // namespace

bool EntryReader::settle_velocity_scale() {
  guesses_scale_ = false;
  if (has_midi_velocity_ && !has_fractional_velocity_) velocity_scale_ = kMidiVelocity;
  return has_midi_velocity_;
}

double EntryReader::read_velocity(const Value& value) {
  if (value.type == json::Type::string && !parse_number(value.text)) {
    return read_quantity(value, quantity::kLevel);
  }
  const double velocity = json::read_number(value);
  if (guesses_scale_ && velocity != std::floor(velocity)) {
    if (!has_fractional_velocity_) has_fractional_velocity_ = true;
  } else if (guesses_scale_ && velocity > 1 && velocity <= kMidiVelocity) {
    has_midi_velocity_ = true;
    return 1;
  }
  if (velocity < 0 || velocity > velocity_scale_) {
    const bool may_be_midi = velocity_scale_ == 1 && velocity > 1;
    const std::string_view advice =
        guesses_scale_ || has_midi_velocity_
            ? "; MIDI's 0 to 127 count only if all velocities are whole numbers"
            : R"(; for MIDI's 0 to 127, set "velocity_scale": 127)";
    value.fail(fmt::format("{} is outside 0 to {}{}", velocity, velocity_scale_,
                           may_be_midi ? advice : ""));
  }
  return velocity / velocity_scale_;
}

NoteEntry EntryReader::read_note(const Fields& fields) {
  NoteEntry entry;
  Note& note = entry.note;
  const Value* const end = fields["end"];
  if (end != nullptr) {
    fields.refuse_together("duration", "end");
    entry.end_offset = end->offset;
  }
  entry.length = clock_.read_time(end != nullptr ? *end : fields.required("duration"));
  if (const Value* const value = fields["frequency"]) {
    fields.refuse_together("pitch", "frequency");
    read_pitches(*value, read_frequency, entry);
  }
  if (const Value* const value = fields["pitch"]) read_pitches(*value, read_one_pitch, entry);
  if (const Value* const value = fields["velocity"]) note.velocity = read_velocity(*value);
  if (const Value* const value = fields["gain"]) note.gain = read_quantity(*value, quantity::kGain);
  if (const Value* const value = fields["pan"]) note.pan = read_quantity(*value, quantity::kPan);
  entry.envelope = fields["envelope"];
  if (const Value* const value = fields["changes"]) {
    if (value->type == json::Type::string) {
      note.changes = names_.shared_changes.find(*value);
    } else {
      entry.changes = read_changes(*value, clock_);
    }
  }
  return entry;
}

CallEntry EntryReader::read_call(const Fields& fields) const {
  constexpr Quantity kTransposition{Quantity::Unit::none, -kMostPitchBend, kMostPitchBend};
  refuse_other_keys(fields, kCallKeys);
  CallEntry call{names_.patterns.find(fields.required("pattern"))};
  if (const Value* const value = fields["repeat"]) {
    if (json::read_number(*value) > limits::kEvents)
      value->fail(fmt::format("the repeats exceed the limit of {}", limits::kEvents));
    call.repeat = json::read_whole(*value, 1, limits::kEvents);
  }
  if (const Value* const value = fields["every"]) call.every = clock_.read_time(*value);
  if (const Value* const value = fields["transpose"])
    call.transpose = read_quantity(*value, kTransposition);
  if (const Value* const value = fields["velocity"])
    call.velocity = read_quantity(*value, quantity::kGain);
  if (const Value* const value = fields["changes"]) {
    if (value->type != json::Type::string)
      value->fail_expecting(R"(the name of a list in the score's "changes")");
    call.changes = names_.shared_changes.find(*value);
  }
  return call;
}

Entry EntryReader::read(const Value& object, std::string_view list, std::size_t index) {
  const Fields fields = entry_fields(object);
  Entry entry{.content = RestEntry{}, .list = list, .index = index};
  entry.place.source = object.source;
  entry.place.offset = entry.place.key_offset = object.offset;
  if (const Value* const value = fields["start"]) entry.start = clock_.read_time(*value);
  if (const Value* const other = fields.any_from(kNoteKeyCount); other == nullptr) {
    entry.content = read_note(fields);
  } else if (fields["pattern"] != nullptr) {
    entry.content = read_call(fields);
  } else if (const Value* const rest = fields["rest"]) {
    if (rest->type == json::Type::boolean) rest->fail_expecting(R"(a time, as in {"rest": 1})");
    refuse_other_keys(fields, kRestKeys);
    entry.content = RestEntry{clock_.read_time(*rest)};
  } else {
    other->fail_at_key(R"(belongs to an entry that plays a "pattern", and not to a note)");
  }
  if (const Value* const value = fields["instrument"])
    entry.instrument = names_.instruments.find(*value);
  return entry;
}

}  // namespace adsr
