#include "tests/support/midi_files.h"

#include <fmt/format.h>

#include <sstream>

#include "tests/support/signals.h"

namespace adsr::test {

std::string bytes_of(const std::string& hex) {
  std::istringstream words(hex);
  std::string bytes;
  for (unsigned byte = 0; words >> std::hex >> byte;) bytes += static_cast<char>(byte);
  return bytes;
}

std::string midi(const std::vector<std::string>& tracks, int format, const std::string& division) {
  std::string file =
      "MThd" + bytes_of(fmt::format("0 0 0 6 0 {} 0 {} {}", format, tracks.size(), division));
  for (const std::string& track : tracks) {
    const std::string events = bytes_of(track + " 00 ff 2f 00");
    file += "MTrk";
    for (const int shift : {24, 16, 8, 0}) file += static_cast<char>(events.size() >> shift);
    file += events;
  }
  return file;
}

std::string exclusive(const std::string& hex) {
  const std::size_t size = bytes_of(hex).size() + 1;
  const std::string high = size < 0x80 ? "" : fmt::format("{:x}", 0x80 | size >> 7);
  return fmt::format("00 f0 {} {:x} {} f7 ", high, size & 0x7F, hex);
}

std::string notes_of(const std::string& file, const LoadOptions& options) {
  std::string text;
  for (const Note& note : load(file, options).score.notes) {
    text += fmt::format("{:.10g}+{:.10g} {:g}; ", note.start.count(), note.duration.count(),
                        note.pitch.key);
  }
  return text;
}

}  // namespace adsr::test
