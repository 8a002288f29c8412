#include "adsr/io/midi/midi_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <vector>

#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/io/file/decode_text.h"
#include "adsr/io/midi/track_chunks.h"
#include "adsr/io/midi/track_reader.h"

namespace adsr {
namespace {

constexpr std::string_view kHeaderTag = "MThd";
constexpr std::size_t kRiffHeaderBytes = 20;

bool is_wrapped(std::string_view bytes) {
  return bytes.starts_with("RIFF") && bytes.size() >= kRiffHeaderBytes &&
         bytes.substr(8, 4) == "RMID";
}

// Of a header behind some other wrapping, such as the 128 bytes of MacBinary. No text has its NULs.
std::size_t header_offset(std::string_view bytes) {
  constexpr std::size_t kMostWrapping = 4096;
  return bytes.substr(0, kMostWrapping).find(std::string_view("MThd\0\0\0\6", 8));
}

// Time is summed in whole units, exact in a double for a day at any division, and divided once.
struct Clock {
  double units_per_tick;
  double units_per_second;
  bool follows_tempo;
};

Clock read_division(ByteReader& header) {
  const std::size_t offset = header.offset();
  const std::uint32_t division = header.number(2);
  if (division > 0 && division < 0x8000) return {500000, division * 1e6, true};
  const std::uint32_t frames = 256 - (division >> 8);
  const std::uint32_t ticks = division & 0xFF;
  if (ticks == 0) header.fail(offset, "the time division is 0 ticks");
  if (frames == 29) return {1001, 30000.0 * ticks, false};  // Drop-frame: 29.97 a second.
  return {1, static_cast<double>(frames * ticks), false};
}

struct Tracks {
  std::vector<TrackReader> readers;
  std::size_t events = 0;
  std::size_t notes = 0;

  // A first pass that stores nothing, so that a file past the limits is refused cheaply.
  void add(const ByteReader& chunk, DevicePorts& devices, Warnings& mended) {
    const TrackReader reader(chunk, readers.size(), devices);
    TrackReader ahead = reader;
    for (std::optional<TrackEvent> event; (event = ahead.next()); ++events) {
      if (event->tempo == 0 && event->played.kind == PlayerEvent::Kind::note_on) ++notes;
    }
    ahead.add_warnings(mended);
    readers.push_back(reader);
  }
};

Tracks find_tracks(const ByteReader& file, std::size_t count, DevicePorts& devices,
                   Warnings& mended) {
  Tracks tracks;
  for (const ByteReader& chunk : find_track_chunks(file, count, mended)) {
    try {
      tracks.add(chunk, devices, mended);
    } catch (const InputError& error) {
      if (tracks.readers.size() < count) throw;
      mended.push_back(fmt::format("{}; the header does not count this track, and it is not played",
                                   error.what()));
    }
  }
  if (tracks.readers.size() > count) {
    mended.push_back(
        file.at(file.offset(), fmt::format("the header counts {}, but there are {}; all are played",
                                           counted(count, "track"), tracks.readers.size())));
  }
  return tracks;
}

void check_limits(const Tracks& tracks, const std::string& name) {
  const auto& [readers, events, notes] = tracks;
  if (notes > limits::kNotes) {
    throw InputError(
        fmt::format("{}: {} notes exceed the limit of {}", name, notes, limits::kNotes));
  }
  if (events > limits::kEvents) {
    throw InputError(
        fmt::format("{}: {} events exceed the limit of {}", name, events, limits::kEvents));
  }
}

// Appends tracks that play together, from the end of what is there.
void play_together(std::span<TrackReader> tracks, Clock clock, std::vector<PlayerEvent>& played) {
  std::vector<TrackEvent> events;
  for (TrackReader& track : tracks) {
    while (const std::optional<TrackEvent> event = track.next()) events.push_back(*event);
  }
  if (tracks.size() > 1) std::ranges::stable_sort(events, {}, &TrackEvent::tick);
  const Seconds origin = played.empty() ? Seconds(0) : played.back().time;
  std::uint64_t tick = 0;
  double units = 0;
  for (const TrackEvent& event : events) {
    units += static_cast<double>(event.tick - tick) * clock.units_per_tick;
    tick = event.tick;
    if (event.tempo == 0) {
      played.emplace_back(event.played).time = origin + Seconds(units / clock.units_per_second);
    } else if (clock.follows_tempo) {
      clock.units_per_tick = event.tempo;
    }
  }
}

std::string decode_title(std::string_view bytes) {
  try {
    return std::string(trim(decode_text(std::string(bytes), "")));
  } catch (const InputError&) {
    return {};  // A title in an unknown encoding does not bear on the notes.
  }
}

}  // namespace

bool is_midi(std::string_view bytes) {
  return (!bytes.empty() && kHeaderTag.starts_with(bytes.substr(0, 4))) || is_wrapped(bytes) ||
         header_offset(bytes) != std::string_view::npos;
}

Performance read_midi(std::string_view bytes, const std::string& name, Warnings& warnings) {
  Warnings mended;
  ByteReader file(bytes, 0, name, "the file");
  if (is_wrapped(bytes)) {
    file.take(kRiffHeaderBytes);
  } else if (!kHeaderTag.starts_with(bytes.substr(0, 4))) {
    const std::size_t skipped = file.take(header_offset(bytes)).size();
    mended.push_back(
        file.at(0, fmt::format("skipped {} before the MIDI header, such as MacBinary adds",
                               counted(skipped, "byte"))));
  }
  if (file.take(4) != kHeaderTag) file.fail(file.offset() - 4, "expected a MIDI header, MThd");
  ByteReader header = file.take_part(file.number(4), "the header");
  const std::uint32_t format = header.number(2);
  if (format > 2) header.fail(header.offset() - 2, fmt::format("unknown MIDI format {}", format));
  const std::uint32_t track_count = header.number(2);
  const Clock clock = read_division(header);
  DevicePorts devices;
  Tracks found = find_tracks(file, track_count, devices, mended);
  check_limits(found, name);
  std::vector<TrackReader>& tracks = found.readers;
  constexpr std::size_t kMostWarnings = 10;
  if (mended.size() > kMostWarnings) {
    mended[kMostWarnings - 1] =
        fmt::format("{}: and {} more such faults", name, mended.size() - kMostWarnings + 1);
    mended.resize(kMostWarnings);
  }
  warnings.insert(warnings.end(), mended.begin(), mended.end());

  Performance performance;
  performance.events.reserve(found.events);
  if (format == 2) {
    for (TrackReader& track : tracks) play_together({&track, 1}, clock, performance.events);
  } else {
    play_together(tracks, clock, performance.events);
  }
  if (!tracks.empty()) performance.title = decode_title(tracks.front().name());
  return performance;
}

}  // namespace adsr
