#include "adsr/io/score/score_reader.h"

#include <fmt/format.h>

#include <array>
#include <atomic>
#include <cmath>
#include <map>
#include <mutex>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/score/builtin_presets.h"
#include "adsr/io/score/change_reader.h"
#include "adsr/io/score/envelope_reader.h"
#include "adsr/io/score/json_numbers.h"
#include "adsr/io/score/origin_reader.h"

namespace adsr {
namespace {

using json::Fields;
using json::Value;

constexpr std::array<std::string_view, 11> kScoreKeys{
    "version", "notes",     "instruments",    "sample_rate", "title", "seed",
    "tempo",   "time_unit", "velocity_scale", "changes",     "allow"};
constexpr std::array<std::string_view, 11> kNoteKeys{
    "start", "duration", "pitch",    "velocity", "instrument", "frequency",
    "gain",  "pan",      "envelope", "end",      "changes"};
constexpr double kMidiVelocity = 127;

Fields note_fields(const Value& note) {
  try {
    return {note, kNoteKeys};
  } catch (const InputError&) {
    for (const std::string_view key : kEnvelopeKeys) {
      if (const Value* const stray = note.find(key))
        stray->fail_at_key(R"(unknown key; it belongs inside the note's "envelope")");
    }
    throw;
  }
}

class ScoreReader {
 public:
  explicit ScoreReader(PresetReader& presets) : presets_(presets) {}

  void read_settings(const Fields& fields) {
    static constexpr std::array<std::string_view, 2> kUnits{"seconds", "beats"};
    if (const Value* const value = fields["title"]) score_.title = json::read_text(*value);
    if (const Value* const value = fields["sample_rate"]) {
      score_.rate = SampleRate(static_cast<int>(json::read_whole(*value, 1, limits::kRate)));
    }
    if (const Value* const value = fields["seed"]) {
      score_.seed = static_cast<std::uint64_t>(json::read_whole(*value, 0, limits::kSeed));
    }
    if (const Value* const value = fields["tempo"]) {
      presets_.tempo().beats_per_minute = read_quantity(*value, {Quantity::Unit::none, 1e-3, 1e6});
    }
    if (const Value* const value = fields["time_unit"]) {
      counts_beats_ = kUnits[json::read_choice(*value, kUnits)] == "beats";
      if (counts_beats_ && fields["tempo"] == nullptr) value->fail(R"(beats need a "tempo")");
    }
    if (const Value* const value = fields["velocity_scale"]) {
      velocity_scale_ = read_quantity(*value, {Quantity::Unit::none, 1, 65535});
    }
    if (const Value* const value = fields["allow"]) score_.allow = read_allowed_rules(*value);
    if (!presets_.keeps_origins()) return;
    for (const char* const key : {"sample_rate", "seed", "notes"}) {
      if (const Value* const value = fields[key]) score_.origins.settings[key] = {value->place()};
    }
  }

  void read_instruments(const Value& object, const std::filesystem::path& folder) {
    if (object.type != json::Type::object) object.fail_expecting("an object of named instruments");
    for (const Value& member : object.children) {
      if (json::is_ignored_key(member.key)) continue;
      if (!indices_.emplace(lower(trim(member.key)), score_.instruments.size()).second) {
        member.fail_at_key("repeated key");
      }
      score_.instruments.push_back(presets_.read(member, folder));
      score_.instruments.back().name = member.key;
    }
  }

  void read_shared_changes(const Value& object) {
    if (object.type != json::Type::object) object.fail_expecting("an object of named lists");
    for (const Value& member : object.children) {
      if (json::is_ignored_key(member.key)) continue;
      if (!shared_lists_.emplace(lower(trim(member.key)), score_.changes.size()).second) {
        member.fail_at_key("repeated key");
      }
      score_.changes.push_back(read_list(member, true));
    }
  }

  // For notes that have no place to give their "velocity_scale".
  void guess_velocity_scale() { guesses_scale_ = true; }

  Score read_notes(std::size_t count, const NoteSource& visit_notes) {
    const std::size_t own_count = score_.instruments.size();
    for (const BuiltinPreset& preset : builtin_presets()) {
      if (!indices_.emplace(preset.name, score_.instruments.size()).second) continue;
      score_.instruments.push_back(presets_.read_text(preset.name, preset.json));
      score_.instruments.back().expect.clear();
    }
    default_instrument_ = own_count == 1 ? 0 : indices_.at("default");
    score_.notes.resize(count);
    if (presets_.keeps_origins()) score_.note_origins.resize(count);
    const auto read_all = [&] {
      own_lists_.clear();
      visit_notes([this](const Value& value, std::size_t index) {
        score_.notes.at(index) = read_note(value);
        if (presets_.keeps_origins())
          score_.note_origins[index] = read_note_origins(value, score_, index);
      });
    };
    read_all();
    if (has_midi_velocity_) {
      guesses_scale_ = false;
      if (!has_fractional_velocity_) velocity_scale_ = kMidiVelocity;
      read_all();
    }
    std::ranges::move(own_lists_, std::back_inserter(score_.changes));
    drop_unused_instruments(own_count);
    return std::move(score_);
  }

 private:
  [[nodiscard]] Seconds read_time(const Value& value) const {
    const bool is_plain = value.type == json::Type::number || parse_number(value.text);
    if (!counts_beats_ || !is_plain)
      return Seconds(read_quantity(value, quantity::kNoteTime, presets_.tempo()));
    const double seconds = presets_.tempo().seconds_in(json::read_number(value));
    return Seconds(
        at_place(value, [seconds] { return check_bounds(seconds, quantity::kNoteTime); }));
  }

  [[nodiscard]] ChangeList read_list(const Value& list, bool is_shared) const {
    return read_changes(list, is_shared, [this](const Value& at) { return read_time(at); });
  }

  [[nodiscard]] Seconds read_duration(const Fields& fields, Seconds start) const {
    fields.refuse_together("duration", "end");
    const Value* const value = fields["end"];
    if (value == nullptr) return read_time(fields.required("duration"));
    const Seconds end = read_time(*value);
    if (end + kCoincident < start) {
      value->fail(
          fmt::format("the end at {} s is before the start at {} s", end.count(), start.count()));
    }
    return std::max(end - start, Seconds(0));
  }

  void read_note_changes(const Value& value, Note& note) {
    if (value.type != json::Type::string) {
      ChangeList list = read_list(value, false);
      const std::scoped_lock lock(own_lists_mutex_);
      note.changes = static_cast<std::uint32_t>(score_.changes.size() + own_lists_.size());
      own_lists_.push_back(std::move(list));
      return;
    }
    const auto found = shared_lists_.find(lower(trim(value.text)));
    if (found == shared_lists_.end()) {
      value.fail_expecting(R"(a list, or the name of one under the score's "changes")");
    }
    note.changes = static_cast<std::uint32_t>(found->second);
    begin_under(score_.changes[note.changes], note);
  }

  [[nodiscard]] double read_velocity(const Value& value) {
    if (value.type == json::Type::string && !parse_number(value.text)) {
      return read_quantity(value, quantity::kLevel);
    }
    const double velocity = json::read_number(value);
    if (guesses_scale_ && velocity != std::floor(velocity)) {
      if (!has_fractional_velocity_) has_fractional_velocity_ = true;
    } else if (guesses_scale_ && velocity > 1 && velocity <= kMidiVelocity) {
      has_midi_velocity_ = true;
      return 1;
    }
    if (velocity < 0 || velocity > velocity_scale_) {
      const bool may_be_midi = velocity_scale_ == 1 && velocity > 1;
      const std::string_view advice =
          guesses_scale_ || has_midi_velocity_
              ? "; MIDI's 0 to 127 count only if all velocities are whole numbers"
              : R"(; for MIDI's 0 to 127, set "velocity_scale": 127)";
      value.fail(fmt::format("{} is outside 0 to {}{}", velocity, velocity_scale_,
                             may_be_midi ? advice : ""));
    }
    return velocity / velocity_scale_;
  }

  [[nodiscard]] std::size_t find_instrument(const Value& value) const {
    const std::string name = json::read_text(value);
    const auto found = indices_.find(lower(trim(name)));
    if (found != indices_.end()) return found->second;
    std::vector<std::string_view> names;
    names.reserve(score_.instruments.size());
    for (const Instrument& instrument : score_.instruments) names.emplace_back(instrument.name);
    value.fail(fmt::format("unknown instrument {}; {}", in_quotes(name), suggest(name, names)));
  }

  [[nodiscard]] Note read_note(const Value& object) {
    const Fields fields = note_fields(object);
    Note note{read_time(fields.required("start"))};
    note.duration = read_duration(fields, note.start);
    fields.refuse_together("pitch", "frequency");
    if (const Value* const value = fields["pitch"]) note.pitch = read_pitch(*value);
    if (const Value* const value = fields["frequency"]) {
      note.pitch = Pitch::from_hertz(read_quantity(*value, quantity::kFrequency));
    }
    if (const Value* const value = fields["velocity"]) note.velocity = read_velocity(*value);
    if (const Value* const value = fields["gain"])
      note.gain = read_quantity(*value, quantity::kGain);
    if (const Value* const value = fields["pan"]) note.pan = read_quantity(*value, quantity::kPan);
    const Value* const instrument = fields["instrument"];
    note.instrument = static_cast<std::uint32_t>(
        instrument != nullptr ? find_instrument(*instrument) : default_instrument_);
    if (const Value* const value = fields["envelope"]) {
      note.envelope = std::make_shared<EnvelopeSpec>(
          read_envelope_changes(Fields(*value, kEnvelopeKeys),
                                score_.instruments[note.instrument].envelope, presets_.tempo()));
    }
    if (const Value* const value = fields["changes"]) read_note_changes(*value, note);
    return note;
  }

  // The score's own instruments come first, and stay.
  void drop_unused_instruments(std::size_t own_count) {
    const std::vector<Instrument> builtins(
        score_.instruments.begin() + static_cast<std::ptrdiff_t>(own_count),
        score_.instruments.end());
    score_.instruments.resize(own_count);
    std::map<std::size_t, std::size_t> new_indices;
    for (Note& note : score_.notes) {
      if (note.instrument < own_count) continue;
      const auto [entry, is_new] = new_indices.emplace(note.instrument, score_.instruments.size());
      if (is_new) score_.instruments.push_back(builtins[note.instrument - own_count]);
      note.instrument = static_cast<std::uint32_t>(entry->second);
    }
  }

  PresetReader& presets_;
  Score score_;
  bool counts_beats_ = false;
  double velocity_scale_ = 1;
  std::map<std::string, std::size_t> indices_;  // By name in lower case.
  std::size_t default_instrument_ = 0;
  std::map<std::string, std::size_t> shared_lists_;  // The same.
  bool guesses_scale_ = false;
  // Notes are read on several threads, which write to these.
  std::atomic<bool> has_midi_velocity_ = false;
  std::atomic<bool> has_fractional_velocity_ = false;
  std::vector<ChangeList> own_lists_;
  std::mutex own_lists_mutex_;
};

NoteSource notes_in(const Value& list) {
  check_note_count(list, list.size());
  return [&list](const NoteVisitor& visit) { list.for_each_in_parallel(visit); };
}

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
  return root.find("notes") || root.find("instruments") ||
         std::ranges::any_of(root.children, is_notes);
}

Score read_bare_notes(std::size_t count, const NoteSource& visit_notes, PresetReader& presets) {
  ScoreReader reader(presets);
  reader.guess_velocity_scale();
  return reader.read_notes(count, visit_notes);
}

Score read_score(const Value& root, const std::filesystem::path& folder, PresetReader& presets,
                 Warnings& warnings) {
  if (root.type == json::Type::array) return read_bare_notes(root.size(), notes_in(root), presets);
  ScoreReader reader(presets);
  check_version(root);
  const Fields fields(root, kScoreKeys);
  reader.read_settings(fields);
  if (const Value* const instruments = fields["instruments"])
    reader.read_instruments(*instruments, folder);
  if (const Value* const changes = fields["changes"]) reader.read_shared_changes(*changes);
  const Value& notes = fields.required("notes");
  Score score = reader.read_notes(notes.size(), notes_in(notes));
  const auto plays_default = [&score](const Note& note) {
    return score.instruments[note.instrument].name == "default";
  };
  if (const Value* const instruments = fields["instruments"];
      instruments != nullptr && instruments->children.size() > 1 &&
      instruments->find("default") == nullptr && !score.notes.empty() &&
      std::ranges::all_of(score.notes, plays_default)) {
    warnings.push_back(root.source->place(instruments->key_offset) +
                       R"(: no note names one as its "instrument", so all play "default")");
  }
  if (const Value* const tempo = fields["tempo"]; tempo != nullptr && !presets.tempo().is_used) {
    warnings.push_back(
        root.source->place(tempo->key_offset) +
        R"(: nothing uses it, since plain times are seconds; for beats, set "time_unit": "beats")");
  }
  return score;
}

}  // namespace adsr
