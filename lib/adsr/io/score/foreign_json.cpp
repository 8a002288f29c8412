#include "adsr/io/score/foreign_json.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "adsr/core/error.h"

namespace adsr {
namespace {

using json::Value;

bool has_any(const Value& object, std::initializer_list<std::string_view> keys) {
  return std::ranges::any_of(keys,
                             [&](std::string_view key) { return object.find(key) != nullptr; });
}

bool first_has_any(const Value* list, std::initializer_list<std::string_view> keys) {
  if (list == nullptr || list->type != json::Type::array) return false;
  bool is_first = true;
  bool has = false;
  list->for_each([&](const Value& element) {
    if (std::exchange(is_first, false)) has = has_any(element, keys);
  });
  return has;
}

std::string_view refusal_of(const Value& root) {
  if (first_has_any(root.find("notes"), {"starttime", "endtime", "quantizedendstep"})) {
    return "a Magenta NoteSequence; save it as MIDI, with sequenceProtoToMidi or "
           "note_seq.sequence_proto_to_midi_file";
  }
  if (has_any(root, {"resolution"}) && has_any(root, {"tracks"})) {
    return "MusPy's JSON; save it as MIDI, with muspy.write_midi";
  }
  if (first_has_any(&root, {"time"})) {
    return R"(a list of events for a Tone.js Part; write each "time" as "start" and each "note" as )"
           R"("pitch", in seconds, or in beats under a "tempo"; or export it with Tone.js Midi)";
  }
  const Value* const oscillator = root.find("oscillator");
  if ((oscillator != nullptr && has_any(*oscillator, {"type"})) ||
      has_any(root, {"filterenvelope"})) {
    return R"(the options of a Tone.js synth; as a preset, keep "envelope" with "like": "tonejs" in )"
           R"(it, and write the oscillator's type as "wave", such as "saw")";
  }
  return {};
}

}  // namespace

void refuse_foreign_json(const Value& root) {
  const std::string_view refusal = refusal_of(root);
  if (!refusal.empty())
    throw InputError(root.source->name() + ": this looks like " + std::string(refusal));
}

}  // namespace adsr
