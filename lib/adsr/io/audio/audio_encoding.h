#pragma once

#include <cstdint>
#include <optional>

#include "adsr/io/audio/format.h"
#include "adsr/io/file/output_file.h"
#include "adsr/render/audio_source.h"

namespace adsr {

struct FileEncoding {
  AudioFormat format;
  Encoding encoding;
  std::optional<std::uint64_t> dither_seed;  ///< None for no dither.
};

/// Plays the source into an empty file or a pipe; both get the same bytes. Integers saturate.
void encode_audio(const AudioSource& source, const FileEncoding& how, OutputFile& file);

}  // namespace adsr
