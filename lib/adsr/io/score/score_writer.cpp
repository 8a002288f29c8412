#include "adsr/io/score/score_writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <utility>

#include "adsr/io/file/output_file.h"
#include "adsr/io/json/literal.h"
#include "adsr/io/score/builtin_presets.h"
#include "adsr/io/score/preset_reader.h"
#include "adsr/io/score/preset_writer.h"
#include "adsr/render/plan.h"

namespace adsr {
namespace {

constexpr std::size_t kTextBufferBytes = 1 << 18;

// A built-in preset that is played as it comes goes by its name.
std::string instrument_json(Instrument instrument) {
  if (const BuiltinPreset* const builtin = find_builtin(instrument.name)) {
    Warnings warnings;
    std::vector<std::string> files;
    Instrument as_it_comes =
        PresetReader(warnings, files, false).read_text(instrument.name, builtin->json);
    as_it_comes.expect.clear();
    if (preset_as_json(as_it_comes) == preset_as_json(instrument))
      return fmt::format(R"({{"preset": "{}"}})", builtin->name);
  }
  instrument.name.clear();
  return instrument_as_json(instrument, "    ");
}

std::string header_of(const Score& score) {
  std::string header = "{\n  \"version\": 1,\n";
  if (!score.title.empty())
    header += fmt::format("  \"title\": {},\n", json::string_literal(score.title));
  if (score.rate.per_second() != kDefaultRate)
    header += fmt::format("  \"sample_rate\": {},\n", score.rate.per_second());
  if (score.seed != 0) header += fmt::format("  \"seed\": {},\n", score.seed);
  if (!score.allow.empty()) header += fmt::format("  \"allow\": {},\n", rules_as_json(score.allow));
  std::vector<std::string> entries(score.instruments.size());
  std::ranges::transform(score.instruments, entries.begin(), [](const Instrument& each) {
    return fmt::format("{}: {}", json::string_literal(each.name), instrument_json(each));
  });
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
    if (text_.size() < kTextBufferBytes) return;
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

// An entry has the keys that differ from `before`, or from the entry before it.
void write_level(ScoreText& text, const LevelChange& level, Change& before) {
  if (level.gain != std::exchange(before.gain, level.gain))
    text.add(R"(, "gain": {})", level.gain.value_or(1));
  if (level.pan != std::exchange(before.pan, level.pan))
    text.add(R"(, "pan": {})", level.pan.value_or(0));
}

void write_changes(ScoreText& text, const NoteChanges& changes, Change before,
                   std::string_view between) {
  std::span<const LevelChange> levels = changes.levels;
  std::span<const BendChange> bends = changes.bends;
  for (std::string_view gap; !levels.empty() || !bends.empty(); gap = between) {
    const bool is_level = bends.empty() || (!levels.empty() && levels[0].at <= bends[0].at);
    const RampTime& ramp = is_level ? static_cast<const RampTime&>(levels[0]) : bends[0];
    text.add(R"({}{{"at": {})", gap, changes.age_at(ramp.at).count());
    if (is_level) {
      write_level(text, levels[0], before);
      levels = levels.subspan(1);
    }
    if (!bends.empty() && bends[0].at == ramp.at && bends[0].over == ramp.over) {
      text.add(R"(, "bend": {})", changes.bend_of(bends[0]));
      bends = bends.subspan(1);
    }
    if (ramp.over != kUsualRamp) text.add(R"(, "over": {})", ramp.over.count());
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

// The inverse of begin_under(), for a note whose shared list will be applied to it again.
Note before_shared(Note note, const Change& state) {
  if (state.gain) note.gain = 1;
  if (state.pan) note.pan.reset();
  if (const double bend = state.bend.value_or(0); bend != 0) {
    const double key = note.pitch.key - bend;
    note.pitch = Pitch::from_key(std::round(key) + bend == note.pitch.key ? std::round(key) : key);
  }
  return note;
}

// All of its keys but "changes".
void write_keys(ScoreText& text, const Score& score, const Note& note) {
  const Instrument& instrument = score.instruments[note.instrument];
  const bool is_key = note.pitch.is_key();
  text.add(R"("start": {}, "duration": {}, "{}": {}, "velocity": {})", note.start.count(),
           note.duration.count(), is_key ? "pitch" : "frequency",
           is_key ? note.pitch.key : note.pitch.hertz, note.velocity);
  if (note.gain != 1) text.add(R"(, "gain": {})", note.gain);
  if (note.pan && (instrument.pan.is_range() || note.pan != instrument.pan.first))
    text.add(R"(, "pan": {})", *note.pan);
  text.add(R"(, "instrument": {})", json::string_literal(instrument.name));
  if (note.envelope) text.add(R"(, "envelope": {})", envelope_as_json(*note.envelope));
}

}  // namespace

void write_score(const Score& score, bool unshares_changes, const std::string& path) {
  const std::vector<NoteChanges> played =
      unshares_changes ? changes_of_each_note(score) : std::vector<NoteChanges>();
  const bool shares = !unshares_changes || !fit_within_notes(played);
  std::set<std::uint32_t> shared_lists;
  ScoreText text(path);
  text.add("{}", header_of(score));
  for (std::size_t i = 0; i < score.notes.size(); ++i) {
    const Note& note = score.notes[i];
    const ChangeList* const list =
        note.changes == Note::kNoChanges ? nullptr : &score.changes[note.changes];
    const bool is_shared = list != nullptr && list->is_shared();
    const Change state = is_shared ? list->state_at(note.start) : Change();
    const NoteChanges changes = unshares_changes  ? played[i]
                                : list != nullptr ? list->all()
                                                  : NoteChanges();
    const bool names_list = is_shared && shares && !changes.empty();
    text.add("{}\n    {{", i == 0 ? "" : ",");
    write_keys(text, score, names_list ? before_shared(note, state) : note);
    if (names_list) {
      shared_lists.insert(note.changes);
      text.add(R"(, "changes": "list {}")", note.changes + 1);
    } else if (!changes.empty()) {
      text.add(R"(, "changes": [)");
      write_changes(text, changes, state, ", ");
      text.add("]");
    }
    text.add("}}");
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
