#pragma once

#include <filesystem>
#include <functional>

#include "adsr/io/score/preset_reader.h"

namespace adsr {

/// Whether a document is meant as a score rather than as a preset.
bool is_score(const json::Value& root);

/// Calls the visitor with each note's object and index, on any threads. It may be asked twice.
using NoteVisitor = std::function<void(const json::Value&, std::size_t)>;
using NoteSource = std::function<void(const NoteVisitor&)>;

/// Plain notes, each with a start, and no score around them. Velocities are MIDI's if all are whole
/// and one is above 1.
Score read_bare_notes(std::size_t count, const NoteSource& visit_notes, PresetReader& presets);

/// Paths in it are relative to `folder`. No check fails on `advice`. Throws InputError.
Score read_score(const json::Value& root, const std::filesystem::path& folder,
                 PresetReader& presets, Warnings& warnings, Warnings& advice);

}  // namespace adsr
