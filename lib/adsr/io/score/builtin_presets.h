#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace adsr {

/// A file of presets/, compiled in.
struct BuiltinPreset {
  std::string_view name;
  std::string_view json;
};

/// In alphabetical order.
std::span<const BuiltinPreset> builtin_presets();

std::vector<std::string_view> builtin_names();

/// In any letter case; null if there is none.
const BuiltinPreset* find_builtin(std::string_view name);

inline constexpr int kPrograms = 128;

/// The preset that stands in for a program of General MIDI, counted from 0.
std::string_view preset_for_program(int program);

}  // namespace adsr
