#include "adsr/io/probe/probe_midi.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>

#include "adsr/io/midi/message_codes.h"

namespace adsr {
namespace {

constexpr std::uint32_t kMicrosecondsPerBeat =
    1'000'000 * probe::kTicksPerBeat / probe::kTicksPerSecond;
constexpr std::uint32_t kHighest = 127;  // Of keys and velocities.

std::string big_endian(std::size_t value, int bytes) {
  std::string text;
  while (bytes-- > 0) text += static_cast<char>(value >> (8 * bytes) & 0xFF);
  return text;
}

// Seven bits a byte; the eighth says that more follow.
std::string variable_length(std::size_t value) {
  std::string text(1, static_cast<char>(value & 0x7F));
  while ((value >>= 7) > 0) text += static_cast<char>(0x80 | (value & 0x7F));
  std::ranges::reverse(text);
  return text;
}

// Events may be added in any order. Those of one tick keep theirs.
class MidiFile {
 public:
  MidiFile(const std::string& title, Pitch pitch, double velocity)
      : key_(midi_key(pitch)),
        velocity_(std::max(velocity * kHighest, 1.0)) {  // 0 would be a note-off.
    add(Seconds(0), kTrackName, title);
    add(Seconds(0), kTempo, big_endian(kMicrosecondsPerBeat, 3));
  }

  // Each note after the first is `step` semitones above the one before.
  void add(const probe::ProbeCase& played, int step = 0) {
    add(played.gates.front().start, kMarker, played.label);
    int key = key_;
    for (const Gate& gate : played.gates) {
      const auto data = [key](double velocity) {
        return std::string{static_cast<char>(key), static_cast<char>(std::lround(velocity))};
      };
      add(gate.start, kNoteOn, data(velocity_));
      add(gate.start + gate.duration, kNoteOff, data((kHighest + 1) / 2.0));
      key += step;
    }
  }

  std::string end_at(Seconds end) && {
    add(end, kEndOfTrack, "");
    std::string track;
    std::size_t last = 0;
    for (const auto& [tick, event] : events_)
      track += variable_length(tick - std::exchange(last, tick)) + event;
    const std::string header =
        big_endian(0, 2) + big_endian(1, 2) + big_endian(probe::kTicksPerBeat, 2);
    return "MThd" + big_endian(header.size(), 4) + header + "MTrk" + big_endian(track.size(), 4) +
           track;
  }

 private:
  void add(Seconds time, Status status, const std::string& data) {
    events_.emplace(std::llround(time.count() * probe::kTicksPerSecond),
                    static_cast<char>(status) + data);
  }

  void add(Seconds time, Meta kind, const std::string& data) {
    add(time, kMeta, static_cast<char>(kind) + variable_length(data.size()) + data);
  }

  int key_;
  double velocity_;
  std::multimap<std::size_t, std::string> events_;  // By their ticks.
};

}  // namespace

int midi_key(Pitch pitch) {
  constexpr double kInTune = 1e-3;  // Semitones.
  const double key = std::round(pitch.key);
  if (key < 0 || key > kHighest || std::abs(key - pitch.key) > kInTune)
    throw InputError(
        fmt::format("MIDI has whole keys from 0 to 127, and --pitch is at {:.6g}", pitch.key));
  return static_cast<int>(key);
}

std::string probe_as_midi(const probe::ProbeScore& made) {
  const Note& note = made.score.notes.front();
  MidiFile file("probe of " + made.score.title, note.pitch, note.velocity);
  for (const probe::ProbeCase& each : made.probe.cases) file.add(each);
  return std::move(file).end_at(made.probe.end);
}

std::string sheet_as_midi(const audit::Sheet& sheet, Pitch pitch, double velocity) {
  MidiFile file("audit", pitch, velocity);
  for (const audit::Case& each : sheet.cases)
    file.add(each, each.purpose == audit::Purpose::two_keys ? audit::kSecondKey : 0);
  const Gate& closing = sheet.closing_note;
  file.add({"closing note", probe::Topic::held, {closing}});
  return std::move(file).end_at(closing.start + 2 * closing.duration);
}

}  // namespace adsr
