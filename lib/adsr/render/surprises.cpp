#include "adsr/render/surprises.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "adsr/core/text.h"
#include "adsr/render/note_gain.h"
#include "adsr/render/oscillator_bank.h"

namespace adsr {
namespace {

void warn_of_single_notes(const Plan& plan, int channels, Warnings& warnings) {
  const Score& score = plan.score();
  std::size_t too_high = 0;
  std::size_t too_short = 0;
  std::size_t turned_over = 0;
  plan.for_each_note([&](std::size_t index, const NoteChanges& played) {
    const Note& note = score.notes[index];
    if (score.instruments[note.instrument].is_left_out) return;
    if (OscillatorBank(score, index).passes_half_rate()) ++too_high;
    if (note.changes == Note::kNoChanges) return;
    const ChangeList& list = score.changes[note.changes];
    if (!list.is_shared() && !list.all().empty() && played.empty()) ++too_short;
    if (NoteGain(score, index, note.start, played, channels).turns_negative()) ++turned_over;
  });
  if (too_high > 0) {
    warnings.push_back(fmt::format("{} at or above half the rate ({} Hz), where a wave is silent",
                                   counted(too_high, "note"), score.rate.per_second() / 2.0));
  }
  if (too_short > 0) {
    warnings.push_back(fmt::format(
        R"({} ended before the first change; the "at" of a note's own changes counts from the note's start)",
        counted(too_short, "note")));
  }
  if (turned_over > 0) {
    warnings.push_back(fmt::format(
        "in {}, a change of gain or pan overtakes a slower ramp; since ramps add up, a channel's "
        "gain falls below 0 and the sound comes back",
        counted(turned_over, "note")));
  }
}

// The notes of one mono instrument that have a fault in common.
struct Victims {
  std::size_t count = 0;
  const Note* first = nullptr;
  Seconds at{};  // When it befalls the first.

  void add(const Note& note, Seconds time) {
    if (count++ > 0) return;
    first = &note;
    at = time;
  }
};

struct MonoLosses {
  Victims ended;     // They are still held when the voice is released.
  Victims replaced;  // Another starts at the same instant.
};

Seconds gate_end(const Note& note) {
  return note.start + note.duration;
}

void find_losses(const Score& score, const Plan::Voice& voice, MonoLosses& losses) {
  const Note* longest = nullptr;  // Of those since the voice was last released.
  for (std::size_t place = 0; place < voice.notes.size(); ++place) {
    const Note& note = score.notes[voice.notes[place]];
    const Seconds next =
        place + 1 < voice.notes.size() ? score.notes[voice.notes[place + 1]].start : kNever;
    if (note.duration > kCoincident && next <= note.start + kCoincident)
      losses.replaced.add(note, next);
    if (longest == nullptr || gate_end(note) > gate_end(*longest)) longest = &note;
    if (next <= gate_end(note) + kCoincident) continue;
    if (gate_end(*longest) > gate_end(note) + kCoincident)
      losses.ended.add(*longest, gate_end(note));
    longest = nullptr;
  }
}

void warn_of_mono_losses(const Plan& plan, Warnings& warnings) {
  const Score& score = plan.score();
  std::map<std::size_t, MonoLosses> by_instrument;
  for (const Plan::Voice& voice : plan.voices()) {
    if (voice.notes.size() > 1 && !plan.instrument(voice).is_left_out)
      find_losses(score, voice, by_instrument[score.notes[voice.notes.front()].instrument]);
  }
  for (const auto& [instrument, losses] : by_instrument) {
    const std::string name = in_quotes(score.instruments[instrument].name);
    if (const Victims& ended = losses.ended; ended.count > 0) {
      warnings.push_back(fmt::format(
          "the instrument {} is mono, so a shorter note ends {} still held; the first starts at {} "
          "and is held until {}, but is released at {}",
          name, counted(ended.count, "longer note") + (ended.count == 1 ? " that is" : " that are"),
          readable(ended.first->start), readable(gate_end(*ended.first)), readable(ended.at)));
    }
    if (const Victims& replaced = losses.replaced; replaced.count > 0) {
      warnings.push_back(fmt::format(
          "the instrument {} is mono, so of notes that start together it plays only the last; that "
          "leaves out {}, the first at {}",
          name, counted(replaced.count, "note"), readable(replaced.at)));
    }
  }
}

}  // namespace

void warn_of_surprises(const Plan& plan, int channels, Warnings& warnings) {
  warn_of_single_notes(plan, channels, warnings);
  if (!plan.score().is_preset) warn_of_mono_losses(plan, warnings);  // Its gates are meant to meet.
}

}  // namespace adsr
