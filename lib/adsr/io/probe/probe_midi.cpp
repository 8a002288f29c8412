#include "adsr/io/probe/probe_midi.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace adsr {
namespace {

constexpr std::uint32_t kMicrosecondsPerBeat =
    1'000'000 * probe::kTicksPerBeat / probe::kTicksPerSecond;
constexpr std::uint32_t kHighest = 127;  // Of keys and velocities.

enum class Status : std::uint8_t { note_off = 0x80, note_on = 0x90, meta = 0xFF };
enum class Meta : std::uint8_t { track_name = 3, marker = 6, end_of_track = 0x2F, tempo = 0x51 };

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

class Track {
 public:
  void add(Seconds time, Status status, const std::string& data) {
    const auto tick = static_cast<std::size_t>(std::llround(time.count() * probe::kTicksPerSecond));
    bytes_ += variable_length(tick - std::exchange(tick_, tick));
    bytes_ += static_cast<char>(status);
    bytes_ += data;
  }

  void add(Seconds time, Meta kind, const std::string& data) {
    add(time, Status::meta, static_cast<char>(kind) + variable_length(data.size()) + data);
  }

  [[nodiscard]] std::string chunk() const { return "MTrk" + big_endian(bytes_.size(), 4) + bytes_; }

 private:
  std::string bytes_;
  std::size_t tick_ = 0;
};

}  // namespace

std::string probe_as_midi(const probe::ProbeScore& made) {
  constexpr double kInTune = 1e-3;  // Semitones.
  const Note& note = made.score.notes.front();
  const double key = std::round(note.pitch.key);
  if (key < 0 || key > kHighest || std::abs(key - note.pitch.key) > kInTune) {
    throw InputError(
        fmt::format("MIDI has whole keys from 0 to 127, and --pitch is at {:.6g}", note.pitch.key));
  }
  const auto data = [key](double velocity) {
    return std::string{static_cast<char>(key), static_cast<char>(std::lround(velocity))};
  };
  Track track;
  track.add(Seconds(0), Meta::track_name, "probe of " + made.score.title);
  track.add(Seconds(0), Meta::tempo, big_endian(kMicrosecondsPerBeat, 3));
  for (const probe::ProbeCase& each : made.probe.cases) {
    track.add(each.gates.front().start, Meta::marker, each.label);
    for (const Gate& gate : each.gates) {
      // A velocity of 0 would be a note-off.
      track.add(gate.start, Status::note_on, data(std::max(note.velocity * kHighest, 1.0)));
      track.add(gate.start + gate.duration, Status::note_off, data((kHighest + 1) / 2.0));
    }
  }
  track.add(made.probe.end, Meta::end_of_track, "");
  const std::string header =
      big_endian(0, 2) + big_endian(1, 2) + big_endian(probe::kTicksPerBeat, 2);
  return "MThd" + big_endian(header.size(), 4) + header + track.chunk();
}

}  // namespace adsr
