#include "adsr/io/score/builtin_presets.h"

#include <array>

#include "adsr/core/text.h"

namespace adsr {

std::span<const BuiltinPreset> builtin_presets() {
  static constexpr std::array kPresets{
#include "builtin_presets.inc"
  };
  return kPresets;
}

std::vector<std::string_view> builtin_names() {
  std::vector<std::string_view> names;
  for (const BuiltinPreset& preset : builtin_presets()) names.push_back(preset.name);
  return names;
}

const BuiltinPreset* find_builtin(std::string_view name) {
  for (const BuiltinPreset& preset : builtin_presets()) {
    if (is_name(name, preset.name)) return &preset;
  }
  return nullptr;
}

std::string_view preset_for_program(int program) {
  constexpr std::array<std::string_view, 16> kFamilies{
      "piano",         // Pianos
      "percussive",    // Chromatic percussion
      "organ",         // Organs
      "pluck",         // Guitars
      "filter-sweep",  // Basses
      "pad",           // Strings
      "pad",           // Ensembles
      "brass",         // Brass
      "brass",         // Reeds
      "organ",         // Pipes
      "parabolic",     // Synth leads
      "pad",           // Synth pads
      "smooth-ahdsr",  // Synth effects
      "pluck",         // Ethnic
      "percussive",    // Percussive
      "percussive",    // Sound effects
  };
  if (program == 45 || program == 46) return "pluck";       // Pizzicato strings, harp
  if (program == 47 || program == 55) return "percussive";  // Timpani, orchestra hit
  return kFamilies.at(static_cast<std::size_t>(program / 8));
}

}  // namespace adsr
