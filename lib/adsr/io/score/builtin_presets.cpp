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

}  // namespace adsr
