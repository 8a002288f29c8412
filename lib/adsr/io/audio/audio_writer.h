#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "adsr/core/error.h"
#include "adsr/core/progress.h"
#include "adsr/io/audio/format.h"
#include "adsr/render/audio_source.h"

namespace adsr {

struct AudioOptions {
  std::optional<AudioFormat> format;  ///< By default from the extension, or WAV without one.
  std::optional<Encoding> encoding;   ///< By default pcm24.
  double gain = 1;
  std::optional<double> normalize_db;  ///< The peak to scale to, in place of `gain`.
  bool dither = false;
  bool clip = false;       ///< Saturate at full scale, rather than turn integer output down.
  std::uint64_t seed = 0;  ///< Of the dither.
};

/// Throws InputError for an extension that names no format.
AudioFormat format_for(const std::string& path, const AudioOptions& options);

/// Throws InputError for options that do not go together, and OutputError.
void write_audio(const AudioSource& source, const std::string& path, const AudioOptions& options,
                 Warnings& warnings, const ProgressReport& progress = {});

struct AudioOutput {
  AudioSource source;
  std::string path;
};

/// Writes parts of one sound at one gain, and either all of them or none. The gain is the one that
/// `whole` would get, or lower if a part would clip at that. Without a `whole`, the loudest part
/// takes its place.
void write_audio_parts(std::span<const AudioOutput> parts, const std::optional<AudioSource>& whole,
                       const AudioOptions& options, Warnings& warnings,
                       const ProgressReport& progress = {});

}  // namespace adsr
