#include "adsr/analysis/sound/auditions.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "adsr/envelope/lengths.h"
#include "adsr/score/settings.h"

namespace adsr {
namespace {

// Moves the note to `end`, 0 or 1, of one kind of range.
void move_to_end(Score& preset, Parameter::Source source, double end) {
  if (source == Parameter::Source::velocity) preset.notes.front().velocity = end;
  if (source == Parameter::Source::key) preset.notes.front().pitch = Pitch::from_key(127 * end);
  if (source == Parameter::Source::random) preset.draw = end;
}

std::string label_of(const Score& preset, Parameter::Source source, bool is_fixed) {
  const RangePosition position = range_position(preset, 0);
  if (source == Parameter::Source::velocity)
    return fmt::format(", velocity {:g}", position.velocity);
  if (source == Parameter::Source::key) return fmt::format(", key {:g}", 127 * position.key);
  return is_fixed ? ", the seed's draw" : position.random == 0 ? ", lowest draw" : ", highest draw";
}

template <class Ranged>
std::vector<RangeEnd> range_ends_of(const Ranged& ranged, const Score& preset, FixedRanges fixed) {
  std::vector<RangeEnd> ends{{preset, ""}};
  for (const auto& [source, is_fixed] : {std::pair{Parameter::Source::velocity, fixed.velocity},
                                         {Parameter::Source::key, fixed.key},
                                         {Parameter::Source::random, fixed.random}}) {
    if (!uses(ranged, source)) continue;
    const double first_end = source == Parameter::Source::velocity ? 1 : 0;
    for (std::size_t i = 0, count = is_fixed ? 0 : ends.size(); i < count; ++i) {
      ends.push_back(ends[i]);
      move_to_end(ends[i].preset, source, first_end);
      move_to_end(ends.back().preset, source, 1 - first_end);
    }
    for (RangeEnd& end : ends) end.label += label_of(end.preset, source, is_fixed);
  }
  for (RangeEnd& end : ends) set_gates(end.preset, {});
  return ends;
}

}  // namespace

Score as_preset(const Score& score, std::size_t instrument, Note note) {
  Score preset;
  preset.rate = score.rate;
  preset.seed = score.seed;
  note.start = Seconds(0);
  note.instrument = 0;
  note.changes = Note::kNoChanges;
  play_as_preset(preset, score.instruments[instrument], {}, note);
  return preset;
}

std::vector<RangeEnd> at_range_ends(const Score& preset, Role role, FixedRanges fixed) {
  return range_ends_of(*envelope_of(preset.instruments.front(), role), preset, fixed);
}

std::vector<RangeEnd> at_range_ends(const Score& preset, FixedRanges fixed) {
  return range_ends_of(preset.instruments.front(), preset, fixed);
}

std::vector<Score> whole_notes(const Score& preset, const NoteChoices& choices) {
  std::vector<Score> notes;
  for (RangeEnd& end : at_range_ends(preset, choices.fixed)) {
    set_gates(end.preset,
              choices.gates.empty() ? std::vector{whole_gate(end.preset)} : choices.gates);
    notes.push_back(std::move(end.preset));
  }
  return notes;
}

void set_gates(Score& preset, std::span<const Gate> gates) {
  Note note = preset.notes.front();
  note.start = Seconds(0);
  play_as_preset(preset, std::move(preset.instruments.front()), gates, note);
}

Gate whole_gate(const Score& preset) {
  // Three passes of a fast loop may be over before a filter has rung up.
  Seconds gate = std::max(default_gate(note_envelope(preset, 0, Role::amplitude)), kDefaultSustain);
  for (const Role role : {Role::filter, Role::pitch}) {
    if (envelope_of(preset.instruments.front(), role) == nullptr) continue;
    const Envelope envelope = note_envelope(preset, 0, role);
    if (length_of(envelope.stages) > gate) gate = default_gate(envelope);
  }
  return {Seconds(0), gate};
}

}  // namespace adsr
