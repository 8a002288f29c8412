#include "adsr/io/midi/import_writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <utility>

#include "adsr/io/file/output_file.h"
#include "adsr/io/json/literal.h"
#include "adsr/io/midi/general_midi.h"
#include "adsr/render/plan.h"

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

// Buffers the many short writes.
class ScoreText {
 public:
  explicit ScoreText(const std::string& path) : file_(path) {}

  template <class... Values>
  void add(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Values>(values)...);
    if (text_.size() < kBufferBytes) return;
    file_.write(text_);
    text_.clear();
  }

  void commit() {
    file_.write(text_);
    file_.commit();
  }

 private:
  OutputFile file_;
  std::string text_;
};

// Each has only the keys that differ from `before`, or from the change before it.
void write_changes(ScoreText& text, const NoteChanges& changes, Change before,
                   std::string_view between) {
  auto level = changes.levels.begin();
  auto bend = changes.bends.begin();
  for (std::string_view gap; level != changes.levels.end() || bend != changes.bends.end();
       gap = between) {
    const Seconds level_at = level != changes.levels.end() ? level->at : kNever;
    const Seconds bend_at = bend != changes.bends.end() ? bend->at : kNever;
    text.add(R"({}{{"at": {})", gap, changes.age_at(std::min(level_at, bend_at)).count());
    if (level_at <= bend_at) {
      if (level->gain != std::exchange(before.gain, level->gain))
        text.add(R"(, "gain": {})", level->gain.value_or(1));
      if (level->pan != std::exchange(before.pan, level->pan))
        text.add(R"(, "pan": {})", level->pan.value_or(0));
      ++level;
    }
    if (bend_at <= level_at) text.add(R"(, "bend": {})", changes.bend_of(*bend++));
    text.add("}}");
  }
}

std::vector<NoteChanges> changes_of_each_note(const Score& score) {
  std::vector<NoteChanges> changes(score.notes.size());
  Plan(score, Seconds(0)).for_each_note([&changes](std::size_t note, const NoteChanges& played) {
    changes[note] = played;
  });
  return changes;
}

// Changes are easiest to edit within their notes, but there each is repeated for all that sound.
bool fit_within_notes(std::span<const NoteChanges> changes) {
  constexpr std::size_t kMostRepeated = 50'000;
  std::size_t count = 0;
  for (const NoteChanges& each : changes) count += each.levels.size() + each.bends.size();
  return count <= kMostRepeated;
}

void write_note(ScoreText& text, const Score& score, const Note& note, const NoteChanges& changes,
                bool is_shared) {
  // A shared list bends the key itself.
  const double key = is_shared ? std::round(note.pitch.key - changes.first_bend) : note.pitch.key;
  text.add(R"({{"start": {}, "duration": {}, "pitch": {}, "velocity": {})", note.start.count(),
           note.duration.count(), key, note.velocity);
  if (note.gain != 1 && !is_shared) text.add(R"(, "gain": {})", note.gain);
  if (note.pan.value_or(0) != 0 && !is_shared) text.add(R"(, "pan": {})", note.pan.value_or(0));
  text.add(R"(, "instrument": "{}")", score.instruments[note.instrument].name);
  if (is_shared) {
    text.add(R"(, "changes": "list {}")", note.changes + 1);
  } else if (!changes.empty()) {
    text.add(R"(, "changes": [)");
    write_changes(text, changes, score.changes[note.changes].state_at(note.start), ", ");
    text.add("]");
  }
  text.add("}}");
}

}  // namespace

void write_imported_score(const Score& score, const std::string& path) {
  const std::vector<NoteChanges> changes = changes_of_each_note(score);
  const bool shares = !fit_within_notes(changes);
  std::set<std::uint32_t> shared_lists;
  ScoreText text(path);
  text.add("{}", header_of(score));
  for (std::size_t i = 0; i < score.notes.size(); ++i) {
    const bool is_shared = shares && !changes[i].empty();
    if (is_shared) shared_lists.insert(score.notes[i].changes);
    text.add("{}\n    ", i == 0 ? "" : ",");
    write_note(text, score, score.notes[i], changes[i], is_shared);
  }
  text.add("\n  ]");
  for (const std::uint32_t list : shared_lists) {
    text.add("{}\n    \"list {}\": [\n      ",
             list == *shared_lists.begin() ? ",\n  \"changes\": {" : ",", list + 1);
    write_changes(text, score.changes[list].all(), {}, ",\n      ");
    text.add("]");
  }
  text.add("{}\n}}\n", shared_lists.empty() ? "" : "\n  }");
  text.commit();
}

}  // namespace adsr
