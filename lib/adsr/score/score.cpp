#include "adsr/score/score.h"

#include <algorithm>
#include <utility>

#include "adsr/core/random.h"
#include "adsr/envelope/lengths.h"

namespace adsr {

void begin_under(const ChangeList& shared, Note& note) {
  const Change state = shared.state_at(note.start);
  note.gain = state.gain.value_or(note.gain);
  if (state.pan) note.pan = state.pan;
  if (const double bend = state.bend.value_or(0); bend != 0) {
    note.pitch =
        Pitch::from_key(std::clamp(note.pitch.key + bend, Pitch::kLowestKey, Pitch::kHighestKey));
  }
}

RangePosition range_position(const Score& score, std::size_t note) {
  const Note& played = score.notes[note];
  return {played.velocity, std::clamp(played.pitch.key / 127, 0.0, 1.0),
          score.draw.value_or(unit_interval(random_bits(score.seed, 2 * note)))};
}

std::uint64_t noise_key(const Score& score, std::size_t note) {
  return random_bits(score.seed, 2 * note + 1);
}

EnvelopeSpec note_spec(const Score& score, std::size_t note, Role role) {
  const Note& played = score.notes[note];
  const EnvelopeSpec& spec = *envelope_of(score.instruments[played.instrument], role);
  return role != Role::amplitude || !played.envelope ? spec : overlay(spec, *played.envelope);
}

Envelope note_envelope(const Score& score, std::size_t note, Role role) {
  return resolve(note_spec(score, note, role), range_position(score, note));
}

Seconds default_gate(const Envelope& envelope) {
  return length_of(envelope.stages) + (envelope.loop ? 2 * loop_length(envelope) : kDefaultSustain);
}

void play_as_preset(Score& score, Instrument instrument, std::span<const Gate> gates,
                    const Note& note) {
  score.is_preset = true;
  score.title = instrument.name;
  score.instruments = {std::move(instrument)};
  score.notes.assign(std::max<std::size_t>(gates.size(), 1), note);
  if (gates.empty()) {
    score.notes[0].duration = default_gate(note_envelope(score, 0, Role::amplitude));
  }
  for (std::size_t i = 0; i < gates.size(); ++i) {
    score.notes[i].start = gates[i].start;
    score.notes[i].duration = gates[i].duration;
  }
}

}  // namespace adsr
