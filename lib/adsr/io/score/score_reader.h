#pragma once

#include <filesystem>

#include "adsr/io/score/preset_reader.h"

namespace adsr {

/// Whether a document is meant as a score rather than as a preset.
bool is_score(const json::Value& root);

/// Paths in it are relative to `folder`. Throws InputError.
Score read_score(const json::Value& root, const std::filesystem::path& folder,
                 PresetReader& presets, Warnings& warnings);

}  // namespace adsr
