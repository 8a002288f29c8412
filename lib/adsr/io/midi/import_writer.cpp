#include "adsr/io/midi/import_writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iterator>

#include "adsr/io/file/output_file.h"
#include "adsr/io/json/literal.h"
#include "adsr/io/midi/general_midi.h"

namespace adsr {
namespace {

constexpr std::size_t kBufferBytes = 1 << 18;

std::string header_of(const Score& score) {
  std::string header = "{\n  \"version\": 1,\n";
  if (!score.title.empty())
    header += fmt::format("  \"title\": {},\n", json::string_literal(score.title));
  std::vector<std::string> entries;
  for (const Instrument& instrument : score.instruments) {
    const std::string_view drum = drum_json(instrument.name);
    entries.push_back(drum.empty() ? fmt::format(R"("{0}": {{"preset": "{0}"}})", instrument.name)
                                   : fmt::format(R"("{}": {})", instrument.name, drum));
  }
  if (!entries.empty()) {
    header += fmt::format("  \"instruments\": {{\n    {}\n  }},\n", fmt::join(entries, ",\n    "));
  }
  return header + "  \"notes\": [";
}

}  // namespace

void write_imported_score(const Score& score, const std::string& path) {
  OutputFile file(path);
  std::string text = header_of(score);
  const auto out = std::back_inserter(text);
  for (const Note& note : score.notes) {
    text += &note == score.notes.data() ? "\n    " : ",\n    ";
    fmt::format_to(out, R"({{"start": {}, "duration": {}, "pitch": {}, "velocity": {})",
                   note.start.count(), note.duration.count(), note.pitch.key, note.velocity);
    if (note.gain != 1) fmt::format_to(out, R"(, "gain": {})", note.gain);
    if (note.pan.value_or(0) != 0) fmt::format_to(out, R"(, "pan": {})", note.pan.value_or(0));
    fmt::format_to(out, R"(, "instrument": "{}"}})", score.instruments[note.instrument].name);
    if (text.size() < kBufferBytes) continue;
    file.write(text);
    text.clear();
  }
  file.write(text + "\n  ]\n}\n");
  file.commit();
}

}  // namespace adsr
