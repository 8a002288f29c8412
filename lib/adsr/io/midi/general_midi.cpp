#include "adsr/io/midi/general_midi.h"

#include <map>
#include <utility>

#include "adsr/io/score/builtin_presets.h"

namespace adsr {
namespace {

std::string_view drum_for(int key) {
  const auto is = [key](auto... keys) { return ((key == keys) || ...); };
  if (is(35, 36)) return "kick";
  if (is(37, 38, 39, 40)) return "snare";
  if (is(41, 43, 45, 47, 48, 50) || (key >= 60 && key <= 68) || is(76, 77)) return "tom";
  if (is(46, 49, 51, 52, 53, 55, 57, 59)) return "cymbal";
  return "hi-hat";
}

}  // namespace

Score arrange(Transcription transcription, PresetReader& presets) {
  Score score;
  score.changes = std::move(transcription.changes);
  score.notes.reserve(transcription.notes.size());
  std::map<std::string_view, std::size_t> indices;
  for (const PlayedNote& played : transcription.notes) {
    const std::string_view name =
        played.is_drum ? drum_for(played.key) : preset_for_program(played.program);
    const auto [entry, is_new] = indices.try_emplace(name, score.instruments.size());
    if (is_new) {
      score.instruments.push_back(presets.read_text(name, find_builtin(name)->json));
      score.instruments.back().expect.clear();
    }
    score.notes.emplace_back(played.note).instrument = static_cast<std::uint32_t>(entry->second);
  }
  return score;
}

}  // namespace adsr
