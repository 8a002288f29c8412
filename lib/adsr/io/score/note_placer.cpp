#include "adsr/io/score/note_placer.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "adsr/io/score/envelope_reader.h"
#include "adsr/io/score/json_numbers.h"
#include "adsr/io/score/origin_reader.h"

namespace adsr {

NotePlacer::NotePlacer(Score& score, std::size_t count, std::uint32_t default_instrument,
                       const ScoreClock& clock, Patterns& patterns, PresetReader& presets)
    : score_(score),
      clock_(clock),
      patterns_(patterns),
      first_tempo_(presets.tempo()),
      default_instrument_(default_instrument) {
  score.notes.resize(count);
  if (presets.keeps_origins()) score.note_origins.resize(count);
}

bool NotePlacer::stands_alone(const Entry& entry) {
  const auto* const note = std::get_if<NoteEntry>(&entry.content);
  return note != nullptr && note->chord.empty() && entry.start;
}

void NotePlacer::place_alone(Entry& entry) {
  std::size_t index = entry.index;
  add_notes(entry, {}, entry.start.value_or(ScoreTime()), index);
}

void NotePlacer::finish() {
  std::ranges::move(own_lists_, std::back_inserter(score_.changes));
}

void NotePlacer::fail(const json::Value& place, const Context& context, std::string_view cause) {
  if (context.first_call == nullptr) place.fail(cause);
  const json::Value& call = context.first_call->place;
  place.fail(fmt::format("{}; it is played from {}", cause, call.source->place(call.offset)));
}

ScoreTime NotePlacer::play(Entry& entry, const Context& context, ScoreTime start) {
  if (entry.start) start = clock_.after(context.origin, *entry.start);
  if (const auto* const rest = std::get_if<RestEntry>(&entry.content))
    return clock_.after(start, rest->length);
  const auto* const note = std::get_if<NoteEntry>(&entry.content);
  if (note == nullptr) return play_pattern(entry, context, start);
  if (!entry.instrument && !context.instrument && !first_unnamed_) first_unnamed_ = entry.place;
  add_notes(entry, context, start, next_note_);
  return clock_.after(note->end_offset ? context.origin : start, note->length);
}

ScoreTime NotePlacer::play_pattern(const Entry& entry, Context context, ScoreTime start) {
  const auto& call = std::get<CallEntry>(entry.content);
  context = {entry.instrument ? entry.instrument : context.instrument,
             start,
             context.transpose + call.transpose,
             context.velocity * call.velocity,
             call.changes.value_or(context.changes),
             context.first_call != nullptr ? context.first_call : &entry};
  for (std::int64_t pass = 0; pass < call.repeat; ++pass) {
    ScoreTime end = context.origin;
    ScoreTime latest = end;
    for (Entry& each : patterns_.entries(call)) {
      end = play(each, context, end);
      latest = clock_.later_of(latest, end);
    }
    context.origin = call.every ? clock_.after(context.origin, *call.every) : latest;
  }
  return context.origin;
}

Gate NotePlacer::gate_of(const Entry& entry, const Context& context, ScoreTime start) const {
  const auto& written = std::get<NoteEntry>(entry.content);
  Gate gate{clock_.seconds_at(start)};
  if (written.end_offset) {
    const Seconds end = clock_.seconds_at(clock_.after(context.origin, written.length));
    if (end + kCoincident < gate.start) {
      json::Value place = entry.place;
      place.offset = *written.end_offset;
      fail(place, context,
           fmt::format("the end at {} s is before the start at {} s", end.count(),
                       gate.start.count()));
    }
    gate.duration = std::max(end - gate.start, Seconds(0));
  } else {
    gate.duration = clock_.seconds_in(written.length, start);
  }
  const Seconds longest = std::max(gate.start, gate.duration);
  if (longest.count() > quantity::kNoteTime.high)
    fail(entry.place, context, fmt::format("{} s exceeds the limit of 24 hours", longest.count()));
  return gate;
}

std::shared_ptr<const NoteEnvelope> NotePlacer::envelope_of(Entry& entry,
                                                            std::uint32_t instrument) const {
  auto& written = std::get<NoteEntry>(entry.content);
  std::shared_ptr<const NoteEnvelope>& envelope = written.envelopes[instrument];
  if (!envelope) {
    envelope = std::make_shared<const NoteEnvelope>(
        NoteEnvelope{read_envelope_changes(json::Fields(*written.envelope, kEnvelopeKeys),
                                           score_.instruments[instrument].envelope, first_tempo_),
                     fmt::format("{}[{}]", entry.list, entry.index)});
  }
  return envelope;
}

// Where the tempo changes, the same beats are other seconds each time that they are played.
std::uint32_t NotePlacer::own_changes_of(Entry& entry, ScoreTime start) {
  auto& written = std::get<NoteEntry>(entry.content);
  if (written.change_list && !clock_.changes_tempo()) return *written.change_list;
  ChangeList list =
      at_place(entry.place, [&] { return list_changes(written.changes, clock_, start, false); });
  const std::scoped_lock lock(own_lists_mutex_);
  own_lists_.push_back(std::move(list));
  return written.change_list.emplace(score_.changes.size() + own_lists_.size() - 1);
}

void NotePlacer::add_notes(Entry& entry, const Context& context, ScoreTime start,
                           std::size_t& index) {
  constexpr double kRounding = 1e-9;
  auto& written = std::get<NoteEntry>(entry.content);
  Note common = written.note;
  const Gate gate = gate_of(entry, context, start);
  common.start = gate.start;
  common.duration = gate.duration;
  common.velocity = std::min(written.note.velocity * context.velocity, 1.0);
  if (written.note.velocity * context.velocity > 1 + kRounding) {
    fail(entry.place, context,
         fmt::format("its velocity of {:g} times the pattern's factor of {:g} passes 1",
                     written.note.velocity, context.velocity));
  }
  common.instrument = entry.instrument.value_or(context.instrument.value_or(default_instrument_));
  if (written.envelope != nullptr) common.envelope = envelope_of(entry, common.instrument);
  if (common.changes == Note::kNoChanges) common.changes = context.changes;
  const bool shares_changes = written.changes.empty() && common.changes != Note::kNoChanges;
  if (!written.changes.empty()) common.changes = own_changes_of(entry, start);
  for (const Pitch& pitch :
       written.chord.empty() ? std::span(&written.note.pitch, 1) : std::span(written.chord)) {
    Note& note = score_.notes.at(index) = common;
    note.pitch = pitch.transposed(context.transpose);
    if (context.transpose != 0 && !note.pitch.is_on_keyboard()) {
      fail(entry.place, context,
           fmt::format("transposed by {:g}, its pitch is {:g}, which is outside {} to {}",
                       context.transpose, note.pitch.key, Pitch::kLowestKey, Pitch::kHighestKey));
    }
    if (shares_changes) begin_under(score_.changes[note.changes], note);
    if (!score_.note_origins.empty())
      score_.note_origins[index] = read_note_origins(entry.place, written.envelope, score_, index);
    ++index;
  }
}

}  // namespace adsr
