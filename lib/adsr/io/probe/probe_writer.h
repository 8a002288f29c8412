#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "adsr/analysis/probe/probe.h"

namespace adsr {

enum class ProbeFormat : std::uint8_t { json, midi, wav, csv };
inline constexpr std::array<std::string_view, 4> kProbeFormatNames{"json", "midi", "wav", "csv"};

/// By the extension, or JSON without one. Throws InputError for any other.
ProbeFormat probe_format_for(const std::string& path);

/// As a score, a MIDI file, or a gate signal at the score's rate. Throws InputError if the format
/// cannot hold the probe, and OutputError.
void write_probe(const probe::ProbeScore& made, ProbeFormat format, const std::string& path);

}  // namespace adsr
