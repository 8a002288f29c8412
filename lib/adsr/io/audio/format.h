#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace adsr {

enum class AudioFormat : std::uint8_t { wav, rf64, flac, aiff, csv };
inline constexpr std::array<std::string_view, 5> kFormatNames{"wav", "rf64", "flac", "aiff", "csv"};

enum class Encoding : std::uint8_t { pcm16, pcm24, float32 };
inline constexpr std::array<std::string_view, 3> kEncodingNames{"pcm16", "pcm24", "float32"};

constexpr int bits_of(Encoding encoding) {
  return encoding == Encoding::pcm16 ? 16 : encoding == Encoding::pcm24 ? 24 : 32;
}

}  // namespace adsr
