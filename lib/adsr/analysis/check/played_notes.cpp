#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>

#include "adsr/analysis/check/cases.h"
#include "adsr/core/error.h"
#include "adsr/core/text.h"
#include "adsr/render/plan.h"

namespace adsr {

using model::PlayedNote;

namespace {

PlayedNote ungated_note(const Score& score, std::size_t index, Role role, std::size_t id) {
  const EnvelopeSpec spec = note_spec(score, index, role);
  const RangePosition position = range_position(score, index);
  PlayedNote played{{std::make_shared<const Envelope>(resolve(spec, position))}, id};
  if (spec.like)
    played.dialect_settings = std::make_shared<const Adsr>(settings_of(spec, position));
  return played;
}

}  // namespace

model::Notes played_notes(const Score& score, Role role) {
  const Plan plan(score);
  model::Notes notes;
  const Plan::Voice* before = nullptr;
  std::map<std::pair<std::size_t, const void*>, std::size_t> patches;
  for (const Plan::Voice& voice : plan.voices()) {
    if (envelope_of(plan.instrument(voice), role) == nullptr) continue;
    if (before != nullptr && voice.begin + kCoincident < before->end) {
      throw InputError(fmt::format(
          R"(two voices sound at {}, but one signal shows one envelope; part the notes, or set "mono")",
          readable(voice.begin)));
    }
    before = &voice;
    for (const std::size_t index : voice.notes) {
      const Note& note = score.notes[index];
      const double gain = plan.instrument(voice).gain.at(range_position(score, index));
      PlayedNote& played = notes.emplace_back(ungated_note(score, index, role, notes.size()));
      played.patch =
          patches.try_emplace({note.instrument, note.envelope.get()}, index).first->second;
      played.note.start = note.start.count();
      played.note.duration = note.duration.count();
      if (role == Role::amplitude) played.scale = gain * note.gain * note.velocity;
    }
  }
  if (notes.empty()) {
    throw InputError(fmt::format("it has no note with the {} envelope to look for", name_of(role)));
  }
  const double loudest = std::ranges::max(notes, {}, &PlayedNote::scale).scale;
  for (PlayedNote& note : notes) note.scale = loudest > 0 ? note.scale / loudest : 0;
  return notes;
}

std::size_t count_changing_notes(const Score& score) {
  std::size_t count = 0;
  Plan(score).for_each_note([&count](std::size_t /*note*/, const NoteChanges& changes) {
    if (!changes.empty()) ++count;
  });
  return count;
}

model::Notes ungated_notes(const Score& preset, Role role, std::size_t count) {
  Score score = preset;
  score.notes.resize(count, preset.notes.front());
  model::Notes notes;
  for (std::size_t i = 0; i < count; ++i) notes.push_back(ungated_note(score, i, role, i));
  return notes;
}

}  // namespace adsr
