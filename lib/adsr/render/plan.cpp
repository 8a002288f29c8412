#include "adsr/render/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "adsr/core/limits.h"

namespace adsr {
namespace {

// By start, with coincident notes in the order listed.
std::vector<std::size_t> playing_order(const std::vector<Note>& notes) {
  std::vector<std::size_t> order(notes.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  if (std::ranges::is_sorted(notes, {}, &Note::start)) return order;
  const auto start = [&notes](std::size_t index) { return notes[index].start; };
  std::ranges::sort(order, {}, start);
  for (auto first = order.begin(); first != order.end();) {
    const Seconds latest = start(*first) + kCoincident;
    const auto last =
        std::find_if(first, order.end(), [&](std::size_t index) { return start(index) > latest; });
    std::sort(first, last);
    first = last;
  }
  return order;
}

}  // namespace

void check_output_length(Seconds length) {
  if (length <= limits::kOutput) return;
  throw InputError(fmt::format("{:.9g} s of output exceed the limit of 24 hours ({} s)",
                               length.count(), limits::kOutput.count()));
}

Plan::Plan(const Score& score, Seconds cut) : score_(score) {
  for (const Instrument& instrument : score.instruments) {
    auto& tables = fixed_tables_.emplace_back();
    for (const Role role : kRoles) {
      const EnvelopeSpec* const spec = envelope_of(instrument, role);
      if (spec == nullptr || has_ranges(*spec)) continue;
      tables[static_cast<std::size_t>(role)] = std::make_shared<StageTable>(resolve(*spec, {}));
    }
  }
  assign_voices(playing_order(score.notes));
  check_output_length(std::min(end_, cut));
}

void Plan::assign_voices(std::span<const std::size_t> order) {
  struct MonoVoice {
    Playback playback;
    SharedTable table;  // Of the latest note that was not legato.
    std::size_t voice = 0;
  };
  std::vector<MonoVoice> monos(score_.instruments.size());
  std::vector<std::size_t> voice_of(order.size());
  std::vector<std::size_t> note_counts;
  for (const std::size_t index : order) {
    const Note& note = score_.notes[index];
    MonoVoice alone;
    const bool is_mono = score_.is_preset || score_.instruments[note.instrument].mono;
    MonoVoice& player = is_mono ? monos[note.instrument] : alone;
    if (!player.playback.sounds_at(note.start)) {
      player.voice = voices_.size();
      voices_.push_back({{}, note.start, {}});
      note_counts.push_back(0);
    }
    SharedTable played = table(index, Role::amplitude);
    if (player.playback.note_on(*played, note.start)) player.table = std::move(played);
    player.playback.note_off(note.start + note.duration);
    voices_[player.voice].end = player.playback.end();
    voice_of[index] = player.voice;
    ++note_counts[player.voice];
  }

  notes_by_voice_.resize(order.size());
  std::vector<std::size_t> next_place(voices_.size());
  std::exclusive_scan(note_counts.begin(), note_counts.end(), next_place.begin(), std::size_t{0});
  for (std::size_t i = 0; i < voices_.size(); ++i) {
    voices_[i].notes = std::span(notes_by_voice_).subspan(next_place[i], note_counts[i]);
    end_ = std::max(end_, voices_[i].end);
  }
  for (const std::size_t index : order) notes_by_voice_[next_place[voice_of[index]]++] = index;
}

Plan::SharedTable Plan::table(std::size_t note, Role role) const {
  const Note& played = score_.notes[note];
  const SharedTable& fixed = fixed_tables_[played.instrument][static_cast<std::size_t>(role)];
  if (fixed && (role != Role::amplitude || !played.envelope)) return fixed;
  return std::make_shared<StageTable>(note_envelope(score_, note, role));
}

std::vector<Plan::Track> Plan::tracks(Role role) const {
  std::vector<Track> found;
  bool has_voices = false;
  for (const Voice& voice : voices_) {
    if (instrument(voice).is_left_out) continue;
    has_voices = true;
    if (envelope_of(instrument(voice), role) == nullptr) continue;
    if (score_.is_preset) return {{voices_, 0, Seconds(0), end_}};
    found.push_back({{&voice, 1}, voice.notes.front(), voice.begin, voice.end});
  }
  if (found.empty() && has_voices) {
    throw InputError(fmt::format("nothing here has a {} envelope", name_of(role)));
  }
  std::ranges::sort(found, {}, &Track::id);
  return found;
}

const Note& Plan::note_at(const Voice& voice, Seconds time) const {
  const auto start_of = [this](std::size_t note) { return score_.notes[note].start; };
  return score_.notes[std::ranges::upper_bound(voice.notes.subspan(1), time, {}, start_of)[-1]];
}

Gate Plan::shared_gate(const Voice& voice, std::size_t place, const Timeline& amplitude) const {
  const Note& note = score_.notes[voice.notes[place]];
  const Seconds held = amplitude.playback(place).gate_end() - note.start;
  return {note.start, held > note.duration + kCoincident ? held : note.duration};
}

NoteChanges Plan::changes(const Voice& voice, std::size_t place) const {
  const Note& note = score_.notes[voice.notes[place]];
  if (note.changes == Note::kNoChanges) return {};
  const bool is_last = place + 1 == voice.notes.size();
  const Seconds end = is_last ? voice.end : score_.notes[voice.notes[place + 1]].start;
  return score_.changes[note.changes].within(note.start, end - note.start);
}

void Plan::add_gates(Timeline& timeline, const Voice& voice, Role role) const {
  const bool is_amplitude = role == Role::amplitude;
  const Timeline amplitude = is_amplitude ? Timeline() : this->timeline(voice, Role::amplitude);
  for (std::size_t place = 0; place < voice.notes.size(); ++place) {
    const Note& note = score_.notes[voice.notes[place]];
    timeline.add_gate(table(voice.notes[place], role), note.start,
                      is_amplitude ? note.duration : shared_gate(voice, place, amplitude).duration);
  }
}

Timeline Plan::timeline(const Voice& voice, Role role) const {
  Timeline result;
  add_gates(result, voice, role);
  return result;
}

Timeline Plan::timeline(const Track& track, Role role) const {
  Timeline result;
  for (const Voice& voice : track.voices) {
    add_gates(result, voice, role);
    result.stop_at(voice.end);
  }
  return result;
}

}  // namespace adsr
