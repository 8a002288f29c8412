#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "adsr/io/file/descriptor.h"

namespace adsr {

/// How to see a file as it would be with a right header.
struct HeaderPatch {
  std::uint64_t begin = 0;  ///< The sound is the bytes from here to `end`.
  std::uint64_t end = 0;
  std::map<std::uint64_t, std::string> fields{};  ///< By their place from the start of the file.
};

/// What the header of a WAV, RF64 or Wave64 file says of its samples.
struct WaveFormat {
  static constexpr int kIntegers = 1;

  int encoding = 0;  ///< The format tag; for an extensible format, that of its subformat.
  int valid_bits = 0;
  int stored_bits = 0;  ///< That a sample takes up in the file.
  HeaderPatch all_bits_valid;
};

std::optional<WaveFormat> find_wave_format(const Descriptor& file,
                                           const std::optional<HeaderPatch>& patch);

/// Holds the size that a WAV, RF64, Wave64, AIFF, CAF or AU file states for its audio to what it
/// has. Gives a patch if it states none, as after a pipe or a crash. Throws InputError, under
/// `name`, if it is cut off.
std::optional<HeaderPatch> check_audio_size(const Descriptor& file, const std::string& name);

}  // namespace adsr
