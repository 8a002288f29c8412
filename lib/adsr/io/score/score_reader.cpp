#include "adsr/io/score/score_reader.h"

#include <fmt/format.h>

#include <array>
#include <map>
#include <mutex>

#include "adsr/core/text.h"
#include "adsr/io/score/builtin_presets.h"
#include "adsr/io/score/json_numbers.h"
#include "adsr/io/score/note_placer.h"

namespace adsr {
namespace {

using json::Fields;
using json::Value;

constexpr std::array<std::string_view, 12> kScoreKeys{
    "version", "notes",     "instruments",    "sample_rate", "title", "seed",
    "tempo",   "time_unit", "velocity_scale", "changes",     "allow", "patterns"};

class ScoreReader {
 public:
  explicit ScoreReader(PresetReader& presets) : presets_(presets), clock_(presets.tempo()) {}

  /// All but the notes.
  void read_header(const Fields& fields, const std::filesystem::path& folder) {
    read_settings(fields);
    if (const Value* const instruments = fields["instruments"]) {
      for (const Value* const member : names_.instruments.add_keys(*instruments))
        score_.instruments.emplace_back(presets_.read(*member, folder)).name = member->key;
    }
    add_builtins();
    if (const Value* const changes = fields["changes"]) {
      for (const Value* const member : names_.shared_changes.add_keys(*changes)) {
        const std::vector<WrittenChange> written = read_changes(*member, clock_);
        score_.changes.push_back(
            at_place(*member, [&] { return list_changes(written, clock_, {}, true); }));
      }
    }
    if (const Value* const patterns = fields["patterns"])
      patterns_.read(names_.patterns.add_keys(*patterns), entries_);
  }

  /// In place of a header.
  void take_defaults() {
    add_builtins();
    entries_.guess_velocity_scale();
  }

  /// `list` is the source of the notes if they are JSON, and else null.
  Score read_notes(std::size_t count, const NoteSource& visit_notes, const Value* list) {
    std::optional<PlayedSize> size = place_flat_notes(count, visit_notes, list != nullptr);
    if (entries_.settle_velocity_scale())
      size = place_flat_notes(count, visit_notes, list != nullptr);
    if (size && list != nullptr) {
      size->check(*list);
      NotePlacer placer = make_placer(size->notes);
      std::size_t index = 0;
      list->for_each([&](const Value& object) {
        Entry entry = entries_.read(object, "notes", index++);
        placer.place_next(entry);
      });
      placer.finish();
      first_unnamed_ = placer.first_unnamed();
    }
    drop_unused_builtins();
    return std::move(score_);
  }

  Score read_notes(const Value& list) {
    check_note_count(list, list.size());
    return read_notes(
        list.size(), [&list](const NoteVisitor& visit) { list.for_each_in_parallel(visit); },
        &list);
  }

  /// In a score whose entries follow each other, where an instrument is easily forgotten.
  [[nodiscard]] const std::optional<Value>& first_unnamed() const { return first_unnamed_; }

 private:
  void read_settings(const Fields& fields) {
    static constexpr std::array<std::string_view, 2> kUnits{"seconds", "beats"};
    if (const Value* const value = fields["title"]) score_.title = json::read_text(*value);
    if (const Value* const value = fields["sample_rate"]) {
      score_.rate = SampleRate(static_cast<int>(json::read_whole(*value, 1, limits::kRate)));
    }
    if (const Value* const value = fields["seed"]) {
      score_.seed = static_cast<std::uint64_t>(json::read_whole(*value, 0, limits::kSeed));
    }
    if (const Value* const value = fields["tempo"]) clock_.read_tempo(*value);
    if (const Value* const value = fields["time_unit"];
        value != nullptr && kUnits[json::read_choice(*value, kUnits)] == "beats") {
      if (fields["tempo"] == nullptr) value->fail(R"(beats need a "tempo")");
      clock_.count_beats();
    }
    if (const Value* const value = fields["velocity_scale"])
      entries_.set_velocity_scale(read_quantity(*value, {Quantity::Unit::none, 1, 65535}));
    if (const Value* const value = fields["allow"]) score_.allow = read_allowed_rules(*value);
    if (!presets_.keeps_origins()) return;
    for (const char* const key : {"sample_rate", "seed", "notes"}) {
      if (const Value* const value = fields[key]) score_.origins.settings[key] = {value->place()};
    }
  }

  void add_builtins() {
    own_count_ = score_.instruments.size();
    for (const BuiltinPreset& preset : builtin_presets()) {
      if (names_.instruments.add(preset.name))
        score_.instruments.emplace_back(presets_.read_text(preset.name, preset.json))
            .expect.clear();
    }
    if (presets_.are_replaced()) names_.instruments.fall_back_to("default");
  }

  // It replaces the notes of any earlier pass, and their own changes.
  NotePlacer make_placer(std::size_t count) {
    std::erase_if(score_.changes, [](const ChangeList& list) { return !list.is_shared(); });
    const std::uint32_t default_instrument = own_count_ == 1 ? 0 : names_.instruments.at("default");
    return {score_, count, default_instrument, clock_, patterns_, presets_};
  }

  // Most long scores are flat, with a note for each entry, and can be placed on all threads. If
  // this one is not, it returns what playing the entries in order would make.
  std::optional<PlayedSize> place_flat_notes(std::size_t count, const NoteSource& visit_notes,
                                             bool may_omit_start) {
    NotePlacer placer = make_placer(count);
    std::mutex mutex;
    PlayedSize size;
    std::size_t flat_count = count;
    visit_notes([&](const Value& object, std::size_t index) {
      Entry entry = entries_.read(object, "notes", index);
      if (NotePlacer::stands_alone(entry)) return placer.place_alone(entry);
      if (!may_omit_start) object.fail(R"(the key "start" is missing)");
      const PlayedSize own = patterns_.size_of(entry);
      const std::scoped_lock lock(mutex);
      size.add(own);
      --flat_count;
    });
    placer.finish();
    if (flat_count == count) return std::nullopt;
    size.add({flat_count, flat_count});
    return size;
  }

  // The score's own instruments come first, and stay.
  void drop_unused_builtins() {
    const std::vector<Instrument> builtins(
        score_.instruments.begin() + static_cast<std::ptrdiff_t>(own_count_),
        score_.instruments.end());
    score_.instruments.resize(own_count_);
    std::map<std::size_t, std::size_t> new_indices;
    for (Note& note : score_.notes) {
      if (note.instrument < own_count_) continue;
      const auto [entry, is_new] = new_indices.emplace(note.instrument, score_.instruments.size());
      if (is_new) score_.instruments.push_back(builtins[note.instrument - own_count_]);
      note.instrument = static_cast<std::uint32_t>(entry->second);
    }
  }

  PresetReader& presets_;
  Score score_;
  ScoreClock clock_;
  ScoreNames names_;
  EntryReader entries_{clock_, names_};
  Patterns patterns_{clock_};
  std::optional<Value> first_unnamed_;
  std::size_t own_count_ = 0;  // Of the instruments; the built-in presets follow them.
};

}  // namespace

bool is_score(const Value& root) {
  if (root.type == json::Type::array) return true;
  // A list of objects under a key such as "note" is a score with a slip in it.
  const auto is_notes = [](const Value& member) {
    static constexpr std::array<std::string_view, 6> kLists{
        "notes", "stages", "release_stages", "oscillators", "expect", "allow"};
    return member.type == json::Type::array && !json::is_ignored_key(member.key) &&
           nearest_name(member.key, kLists) == "notes";
  };
  return root.find("notes") || root.find("instruments") || root.find("patterns") ||
         std::ranges::any_of(root.children, is_notes);
}

Score read_bare_notes(std::size_t count, const NoteSource& visit_notes, PresetReader& presets) {
  ScoreReader reader(presets);
  reader.take_defaults();
  return reader.read_notes(count, visit_notes, nullptr);
}

Score read_score(const Value& root, const std::filesystem::path& folder, PresetReader& presets,
                 Warnings& warnings, Warnings& advice) {
  ScoreReader reader(presets);
  if (root.type == json::Type::array) {
    reader.take_defaults();
    return reader.read_notes(root);
  }
  check_version(root);
  const Fields fields(root, kScoreKeys);
  reader.read_header(fields, folder);
  Score score = reader.read_notes(fields.required("notes"));
  const auto plays_default = [&score](const Note& note) {
    return score.instruments[note.instrument].name == "default";
  };
  if (const Value* const instruments = fields["instruments"];
      instruments != nullptr && instruments->children.size() > 1 &&
      instruments->find("default") == nullptr && std::ranges::any_of(score.notes, plays_default)) {
    if (std::ranges::all_of(score.notes, plays_default)) {
      warnings.push_back(
          root.source->place(instruments->key_offset) +
          R"(: none is used, since no note has an "instrument"; every note plays "default")");
    } else if (const std::optional<Value>& unnamed = reader.first_unnamed()) {
      warnings.push_back(root.source->place(unnamed->offset) +
                         R"(: it names no "instrument", so it plays the sine "default")");
    }
  }
  if (const Value* const tempo = fields["tempo"]; tempo != nullptr && !presets.tempo().is_used) {
    warnings.push_back(
        root.source->place(tempo->key_offset) +
        R"(: nothing uses it, since plain times are seconds; for beats, set "time_unit": "beats")");
  }
  const auto shares_changes = [&score](const Note& note) {
    return note.changes != Note::kNoChanges && score.changes[note.changes].is_shared();
  };
  if (const Value* const lists = fields["changes"];
      lists != nullptr && !lists->children.empty() &&
      std::ranges::none_of(score.notes, shares_changes)) {
    advice.push_back(
        root.source->place(lists->key_offset) +
        R"(: no note uses these lists; name one on a note or where a pattern is played, as in "changes": "fade")");
  }
  return score;
}

}  // namespace adsr
